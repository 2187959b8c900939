import { readFile } from 'node:fs/promises';
import { errorCode } from '../../common/errors.js';
import { packagePath } from '../../common/package.js';
import { HttpError, type Reply } from './http.js';

const TYPES: Readonly<Record<string, string>> = {
  html: 'text/html',
  css: 'text/css',
  js: 'text/javascript',
  svg: 'image/svg+xml',
};

/** What a browser may have of dist/. */
const SERVED = /^web\/[a-z-]{1,40}\.(html|css|js|svg)$/;

/** The paths that a person opens in a browser. Each gives the one app, which shows the screen of that path. */
export const isPage = (path: string): boolean => /^\/(setup|screen\/[^/]+)?$/.test(path);

export async function pageFile(path: string): Promise<Reply & { body: Buffer }> {
  const missing = new HttpError(404, 'The page has no such file');
  const type = TYPES[SERVED.exec(path)?.[1] ?? ''];
  if (type === undefined) throw missing;
  try {
    return { type: `${type}; charset=utf-8`, body: await readFile(packagePath(`dist/${path}`)) };
  } catch (error) {
    throw errorCode(error) === 'ENOENT' ? missing : error;
  }
}

/** The app's page, pointed at the path that its files are served from. */
export async function indexPage(servedFrom: string): Promise<Reply> {
  const { type, body } = await pageFile('web/index.html');
  return { type, body: body.toString().replaceAll('"./', `"${servedFrom}web/`) };
}
