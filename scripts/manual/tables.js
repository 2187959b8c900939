// The manual's generated tables. Each stands in a page between `<!--generated:NAME-->` and `<!--end-->`.
import { commandRoutes } from '../../dist/control/http/command-routes.js';
import { monitorRoutes } from '../../dist/control/http/routes.js';
import { tokenRoute } from '../../dist/control/http/token-route.js';
import { WARNINGS } from '../../dist/model/warnings.js';
import { BRIDGE_COMMANDS } from '../../dist/runtime/commands.js';
import { STORE_COMMANDS } from '../../dist/store/commands.js';
import { keyRows, LISTED_AT } from './keys.js';

function routeRows(isListed) {
  const routes = [
    ...monitorRoutes({ pageFolder: '/page/' }),
    tokenRoute(),
    ...commandRoutes({ ...BRIDGE_COMMANDS, ...STORE_COMMANDS }),
  ];
  const isPage = ({ path }) => /^\/(setup$|screen\/|page\/|$)/.test(path);
  return routes
    .filter((route) => !isPage(route) && isListed(route))
    .map(({ method, path, description }) => [`\`${method} ${path}\``, description]);
}

const warningRows = (isListed) =>
  Object.entries(WARNINGS)
    .filter(([, { effect }]) => isListed(effect))
    .map(([code, { meaning }]) => [`\`${code}\``, meaning]);

const keyTables = ['wall', 'panel', ...Object.keys(LISTED_AT).filter((path) => LISTED_AT[path].includes('.md'))];
const routeTable = (right) => [['Route', 'Does'], ...routeRows((route) => route.right === right)];

export const TABLES = {
  ...Object.fromEntries(keyTables.map((path) => [path, [['Key', 'Meaning'], ...keyRows(path)]])),
  ...Object.fromEntries(['watch', 'control', 'edit'].map((right) => [`routes.${right}`, routeTable(right)])),
  'warnings.faults': [['Code', 'Meaning'], ...warningRows((effect) => effect !== 'harmless')],
  'warnings.harmless': [['Code', 'Meaning'], ...warningRows((effect) => effect === 'harmless')],
};

function markdown([heading, ...rows]) {
  return [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
}

/** A page's text, with its tables as the source now gives them. */
export const withFreshTables = (text) =>
  text.replace(
    /<!--generated:(\S+)-->\n.*?<!--end-->/gs,
    (_, name) => `<!--generated:${name}-->\n\n${markdown(TABLES[name])}\n<!--end-->`,
  );
