// The generators that feed the comparison, by name.
import { FIRST_RELYING, generated, generatedFor, generatedWithGuards, outcomeFor, type Case } from '../cases.js';

import { fromGrammar } from '../grammar/index.js';
import { aboutOrder } from './orders.js';

const model = (index: number) => (index % 2 === 0 ? 'tso' : 'transactions');

export const SOURCES: Record<string, (seed: number, index: number) => Case> = {
  orders: aboutOrder,
  grammar: fromGrammar,
  templates: (seed, index) => generated(seed, index % 10 === 9 ? FIRST_RELYING + index : index),
  guards: generatedWithGuards,
  models: (seed, index) => generatedFor(model(index), seed, index >> 1),
  outcomes: (seed, index) => outcomeFor(model(index), seed, index >> 1),
};
