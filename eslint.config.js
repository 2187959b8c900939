import { dirname, join, relative, sep } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

// A folder of src/ may import only the folders before it.
const within = (parent, names) => names.map((name) => `${parent}/${name}`);
const FLOW = [
  ...['common', 'model', 'files', 'protocols', 'net'],
  ...within('input', ['framing', 'desks', 'intake', 'node']),
  ...['input', 'wall', 'colour', 'drive', 'stream'],
  ...['output/targets', 'panels', 'output/links', 'epaper', 'output/feed', 'output/lifecycle'],
  ...['diagnosis', 'content', 'engine', 'engine/status'],
  ...['simulation/board', 'simulation/optics', 'simulation', 'profile', 'calibration', 'consoles', 'firmware'],
  ...[
    'schedule',
    'remote',
    'sender',
    'threads',
    'discovery',
    'runtime',
    'store',
    'commission',
    'control',
    'web',
    'cli',
    'index',
  ],
];
const INPUT_INTERNALS = within('input', ['framing', 'desks', 'intake']);

function placeOf(path) {
  const name = relative(join(import.meta.dirname, 'src'), path).replaceAll(sep, '/');
  const [deepest] = FLOW.filter((folder) => `${name.replace(/\.[jt]s$/, '')}/`.startsWith(`${folder}/`)).sort(
    (a, b) => b.length - a.length,
  );
  return deepest;
}

const importOrder = {
  create(context) {
    const from = placeOf(context.filename);
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const to = placeOf(join(dirname(context.filename), source.value));
      if (INPUT_INTERNALS.includes(to) && !from?.startsWith('input'))
        context.report({ node: source, message: 'Ask the Receiver, or import input/merged.js.' });
      else if (from === undefined || to === undefined)
        context.report({ node: source, message: 'Give this folder its place in FLOW, in eslint.config.js.' });
      else if (FLOW.indexOf(to) > FLOW.indexOf(from))
        context.report({ node: source, message: `${from}/ may not import ${to}/. See docs/architecture.md.` });
    };
    return { 'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check };
  },
};

const nodeGlobals = Object.fromEntries(
  [...Object.getOwnPropertyNames(globalThis), 'document', 'window'].map((name) => [name, 'readonly']),
);

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: nodeGlobals } },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.{ts,tsx}'],
    ignores: ['src/*/assembly/**'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Tables are range-checked when a profile is compiled, so the tick loop indexes them without checks.
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    plugins: { layers: { rules: { 'import-order': importOrder } } },
    rules: {
      'layers/import-order': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(Program, Program > ExportNamedDeclaration) > VariableDeclaration[kind!="const"]',
          message: 'Every bridge in a process would share this variable. Give it to an object, or pass it in.',
        },
      ],
    },
  },
);
