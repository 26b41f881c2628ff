import { decodeEscapes } from '../../protocol/escapes';
import { presetSchema } from '../../protocol/schemas';
import { controlReplySource } from '../engine/reply-source';
import { addRuleLists } from '../engine/rule-lists';
import { RuleBook } from '../state/rule-book';
import { DONE, json, type Routes } from './route';

export const presetRoutes: Routes = {
  'GET presets': ({ engine: { defaults }, scope: { rules } }) => {
    const usedIn = (book: RuleBook): Set<unknown> =>
      new Set([...book.mocks.all(), ...book.delays.all()].map(({ preset }) => preset));
    const [own, shared] = [usedIn(rules), usedIn(defaults.rules)];
    const names = [...new Set([...defaults.rules.presets.keys(), ...rules.presets.keys()])].sort();
    return json(names.map((name) => ({ name, used: own.has(name) || shared.has(name), default: shared.has(name) })));
  },
  'POST presets': ({ engine, scope, document, input }) => {
    const { name, ...lists } = input(presetSchema);
    const book = new RuleBook(engine.limits);
    addRuleLists(engine, book, lists, { document, path: ['mocks'], findFile: controlReplySource(engine).findFile });
    scope.rules.presets.set(name, book);
    return json({}, 201);
  },
  'POST presets/:id/use': ({ engine, scope, id }) => {
    scope.rules.usePreset(decodeEscapes(id), engine.defaults.rules);
    return DONE;
  },
  'DELETE presets/:id/use': ({ scope, id }) => {
    scope.rules.removeAllOf(decodeEscapes(id));
    return DONE;
  },
};
