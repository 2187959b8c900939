import { readFile } from 'node:fs/promises';
import { errorCode } from '../common/errors.js';
import { packagePath } from '../common/package.js';
import { HttpError, type Reply } from './http.js';

const TYPES: Readonly<Record<string, string>> = {
  html: 'text/html',
  css: 'text/css',
  js: 'text/javascript',
  svg: 'image/svg+xml',
};

export async function pageFile(name: string): Promise<Reply> {
  const missing = new HttpError(404, 'The page has no such file');
  const type = TYPES[/^[a-z-]{1,40}\.(html|css|js|svg)$/.exec(name)?.[1] ?? ''];
  if (type === undefined) throw missing;
  try {
    return { type: `${type}; charset=utf-8`, body: await readFile(packagePath(`dist/monitor/page/${name}`)) };
  } catch (error) {
    throw errorCode(error) === 'ENOENT' ? missing : error;
  }
}

/** The page, pointed at the folder that its files are served from. */
export async function indexPage(folder: string): Promise<Reply> {
  const { type, body } = await pageFile('index.html');
  return { type, body: body.toString().replaceAll('"/page/', `"${folder}`) };
}
