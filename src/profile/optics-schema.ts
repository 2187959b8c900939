import { section } from './fields.js';

export const opticsSchema = section({});
