import { writeFileSync } from 'node:fs';
import { jsonSchemas } from '../../dist/profile/json-schemas.js';
import { root } from '../stamps.js';

for (const [name, text] of Object.entries(jsonSchemas())) writeFileSync(root(`profiles/schemas/${name}`), text);
