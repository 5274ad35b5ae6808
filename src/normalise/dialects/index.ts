import type { Dialect } from '../dialect.js';
import { genAi } from './gen-ai.js';
import { openInference } from './open-inference.js';

/** The more particular first: many emitters also write the standard attributes, less exactly. */
export const DIALECTS: Dialect[] = [openInference, genAi];
