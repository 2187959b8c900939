import { hostname } from 'node:os';
import { describe, expect, test } from 'vitest';
import { Access } from '../../src/control/http/access.js';
import { pageAddress, settleTokens, TokenKeeper } from '../../src/control/http/tokens.js';
import { fakeMonitor } from './fake-host.js';

describe('on loopback', () => {
  test.each([
    [{ Origin: 'https://other.example' }, 403],
    [{ Origin: 'null' }, 403],
    [{ Host: 'localhost:8454', Origin: 'http://localhost:3000' }, 403],
    [{ Host: 'other.example', Origin: 'http://other.example' }, 403],
    [{ Host: 'localhost.other.example' }, 403],
    [{ Host: '127.0.0.1.other.example' }, 403],
    [{ 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': 'image' }, 403],
    [{ Host: 'localhost:8454', Origin: 'http://localhost:8454' }, 200],
    [{ Host: '[::1]:8454' }, 200],
    [{ Host: hostname().toUpperCase() }, 200],
  ])('a pattern with headers %# gets its answer', async (headers, status) => {
    const { ask, host } = await fakeMonitor();
    expect((await ask('/api/pattern', { method: 'PUT', body: '{"name":"white"}', headers })).status).toBe(status);
    expect(host.state.pattern !== null).toBe(status === 200);
  });

  test('another site may link to the page, but not frame it', async () => {
    const { ask, monitor, port } = await fakeMonitor({ token: 'not needed here' });
    const from = (dest) => ({ headers: { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': dest } });
    const page = await ask('/', from('document'));
    expect([page.status, (await ask('/', from('iframe'))).status]).toEqual([200, 403]);
    expect(page.headers['content-security-policy']).toContain("frame-ancestors 'none'");
    expect(monitor.url).toBe(`http://127.0.0.1:${port}/`);
  });
});

describe('on any other address', () => {
  const on = (address, token, watchToken) => {
    const keeper = new TokenKeeper(settleTokens(address, { token, watchToken }));
    const tokens = keeper.current;
    return { ...tokens, url: pageAddress({ address, port: 8454 }, tokens.token), rules: new Access(keeper, address) };
  };
  const statusOf = (access, path, headers = {}, method = 'GET') => {
    try {
      access.rules.check({ method, headers: { host: '192.0.2.1:8454', ...headers } }, new URL(path, 'http://monitor'));
      return 200;
    } catch (error) {
      return error.status;
    }
  };

  test('the token is taken as a bearer token or in the query', () => {
    const access = on('192.0.2.1', 'a+b&c');
    expect(access.url).toBe('http://192.0.2.1:8454/?token=a%2Bb%26c');
    expect(statusOf(access, access.url)).toBe(200);
    expect(statusOf(access, '/metrics', { authorization: 'Bearer a+b&c' })).toBe(200);
    expect(statusOf(access, access.url, { origin: 'http://other.example' })).toBe(403);
    for (const path of ['/', '/healthz', '/?token=', '/?token=a', '/page/web/monitor/main.js']) {
      expect(statusOf(access, path)).toBe(401);
    }
  });

  test("the page's folder opens only the page's files", () => {
    const access = on('192.0.2.1', 'secret');
    expect(statusOf(access, `${access.pageFolder}web/monitor/main.js`)).toBe(200);
    expect(statusOf(access, `${access.pageFolder}../../api/status`)).toBe(401);
  });

  test('the second token watches, and changes nothing', () => {
    const access = on('192.0.2.1', 'secret', 'audience');
    const withToken = (token) =>
      ['GET', 'PUT', 'DELETE'].map((method) => statusOf(access, `/api/pattern?token=${token}`, {}, method));
    expect([withToken('audience'), withToken('secret')]).toEqual([
      [200, 403, 403],
      [200, 200, 200],
    ]);
    expect(statusOf(access, `${access.pageFolder}x`, {}, 'PUT')).toBe(403);
    expect(on('192.0.2.1', 'same', 'same').watchToken).not.toBe('same');
  });

  test('a new token is made when none is given, or an empty one', () => {
    const urls = [undefined, '', ' '].map((token) => on('2001:db8::1', token).url);
    for (const url of urls) expect(url).toMatch(/^http:\/\/\[2001:db8::1\]:8454\/\?token=[\w-]{22}$/);
    expect(new Set(urls).size).toBe(3);
  });
});
