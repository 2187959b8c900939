import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

// A folder of src/ may import only the folders before it.
const FLOW = [
  ...['common', 'model'],
  ...['protocols', 'input', 'wall', 'colour', 'drive', 'stream', 'output', 'board', 'optics', 'monitor'],
  ...['profile', 'calibration', 'consoles', 'bridge', 'cli'],
];

const importDirection = FLOW.map((folder, position) => {
  const later = [...FLOW.slice(position + 1).map((name) => `${name}\\x2f`), 'index\\.js$'];
  const regex = `^(\\.\\.\\x2f)+(${later.join('|')})`;
  const message = `Data flows one way: ${folder}/ may not import a later stage. See docs/architecture.md.`;
  return {
    files: [`src/${folder}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression > Literal[value=/${regex}/]`, message }],
    },
  };
});

const nodeGlobals = Object.fromEntries(
  [...Object.getOwnPropertyNames(globalThis), 'document', 'window'].map((name) => [name, 'readonly']),
);

export default defineConfig(
  { ignores: ['dist'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: nodeGlobals } },
  { files: ['**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/drive/assembly/**'],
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
  importDirection,
);
