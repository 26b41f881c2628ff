import { isObject } from '../../protocol/validate';
import type { Head } from '../http/answer';
import { joinAnswers, operationsOf, splitAnswer } from '../http/graphql-batch';
import { JsonDocument } from '../http/json/json-document';
import { RequestView } from '../http/request-view';
import { type Call, callOf, travel } from './calls/call';
import { answerToReplay, textToReplay } from './calls/saved-answer';
import { type SecretRules, Secrets, secretRules } from './calls/secrets';
import { closestRecordings } from './closest-recordings';
import { CallRecorder } from './flows/call-recorder';
import { isFlowName } from './flows/flow-file';
import { FlowRecorder } from './flows/flow-recorder';
import { Folder } from './flows/folder';
import type { Choice } from './flows/follower';
import { Player } from './flows/player';
import type {
  Asked,
  Recorder,
  RecordingMiss,
  RecordingStore,
  Replay,
  ReplayMode,
  StoreOptions,
} from './recording-store';
import { shownKey } from './response-format';
import { isWrite, Position } from './v1/position';
import { StoreV1 } from './v1/store';

/** In `mockrecord` the folder changes with every call, and listing it each time would cost the square. */
const LISTING_REST = 1000;
const NONE = new Set<string>();

/** What one journey has done in this folder. */
interface Stand {
  player: Player;
  position: Position;
  recorder?: FlowRecorder;
  /** True once a write has been replayed from version 1, whose reads then fit better. */
  followsV1: boolean;
  end(): void;
}

/** Each way to take some of a request's times as fixed, as those are that an earlier answer had from the backend. */
function choicesOf(times: string[]): Array<Set<string>> {
  if (times.length > 4)
    return [new Set(times), ...times.slice(0, 20).map((clock) => new Set(times.filter((time) => time !== clock)))];
  return Array.from(
    { length: 2 ** times.length - 1 },
    (_, index) => new Set(times.filter((_time, bit) => (index + 1) & (1 << bit))),
  );
}

/** A folder in flowmock's own format. It records version 2, and replays version 1 and prism's files too. */
export class FolderStore implements RecordingStore {
  private readonly folder: Folder;
  private readonly v1: StoreV1;
  private readonly secretRules: SecretRules;
  private hasWarnedOfPolls = false;

  constructor(
    path: string,
    private readonly options: StoreOptions,
    rewrite: (url: string) => string,
  ) {
    this.folder = new Folder(path);
    this.v1 = new StoreV1(path, options, rewrite);
    this.secretRules = secretRules(options);
  }

  find(asked: Asked, mode: ReplayMode): Replay | undefined {
    const { request } = asked;
    this.folder.refresh(mode === 'mockrecord' && this.standOf(asked).recorder ? LISTING_REST : 0);
    const own = this.findOne(asked, mode);
    if (own || request.method !== 'HEAD') return own ?? this.findBatch(asked, mode);
    const get = Object.assign(new RequestView('GET', request.url, request.headers, request.origin), {
      thirdParty: request.thirdParty,
    });
    const found = this.findOne({ ...asked, request: get }, mode, false);
    return found?.answer && { answer: found.answer, misfit: found.misfit };
  }

  knows(asked: Asked): boolean {
    this.folder.refresh();
    return this.standOf(asked).player.knows(this.knownCall(asked).id);
  }

  pass(asked: Asked): string | undefined {
    const call = isWrite(asked.request) ? this.knownCall(asked) : undefined;
    if (!call || !this.standOf(asked).player.knows(call.id)) return undefined;
    travel(asked.journey, call, asked.time);
    return call.id;
  }

  startRecording(asked: Asked, keeps: boolean): Recorder {
    const operations = this.options.recordingName ? undefined : operationsOf(asked.request);
    if (!operations) return this.recorderFor(asked, keeps);
    // Which operations share a batch depends on timing, so each is saved by itself.
    const recorders = operations.map((request) => this.recorderFor({ ...asked, request }, keeps));
    const giveUp = (): void => {
      for (const recorder of recorders) recorder.giveUp?.();
    };
    return {
      giveUp,
      warning: recorders.find(({ warning }) => warning)?.warning,
      save: (answer, time) => {
        const parts = splitAnswer(answer, recorders.length);
        if (parts) return parts.map((part, index) => recorders[index]?.save(part, time)).some(Boolean);
        giveUp();
        return this.recorderFor(asked, keeps).save(answer, time);
      },
    };
  }

  miss(asked: Asked): RecordingMiss {
    const { player } = this.standOf(asked);
    const request =
      operationsOf(asked.request)?.find((one) => !player.knows(this.knownCall({ ...asked, request: one }).id)) ??
      asked.request;
    const names = this.folder.names.filter((name) => name.endsWith('.json') && !isFlowName(name));
    const requestIn = (name: string): unknown => {
      const { value } = JsonDocument.read(this.folder.pathOf(name));
      return isObject(value) ? value.request : undefined;
    };
    const closest = closestRecordings(shownKey(this.callOf({ ...asked, request }).key), names, requestIn);
    return { closest, draft: this.v1.leaveDraft(request) };
  }

  unused(): string[] {
    const { folder, v1 } = this;
    folder.refresh();
    return folder.names.filter(
      (name) =>
        name.endsWith('.json') && !isFlowName(name) && !folder.used.has(name) && !v1.used.has(folder.pathOf(name)),
    );
  }

  private standOf({ journey }: Asked): Stand {
    return journey.partOf<Stand>(this, (outer) => ({
      player: new Player(this.folder, journey, outer?.player),
      position: outer?.position.copy() ?? new Position(),
      followsV1: outer?.followsV1 ?? false,
      end(): void {
        this.recorder?.draft.close();
      },
    }));
  }

  private callOf(
    { request, journey, front, time }: Asked,
    fixed = NONE,
    secrets = new Secrets(this.secretRules, journey.trail.secrets),
  ): Call {
    secrets.learnFrom(request.headers);
    return callOf(request, { options: this.options, secrets, journey, front, time, fixed });
  }

  private knownCall(asked: Asked): Call {
    const { player } = this.standOf(asked);
    const call = this.callOf(asked);
    if (call.times.length === 0 || player.knows(call.id)) return call;
    return (
      choicesOf(call.times)
        .map((fixed) => this.callOf(asked, fixed))
        .find(({ id }) => player.knows(id)) ?? call
    );
  }

  private findBatch(asked: Asked, mode: ReplayMode): Replay | undefined {
    const operations = operationsOf(asked.request)?.map((request) => ({ ...asked, request }));
    // None may count as having come unless all can be answered.
    if (!operations?.every((one) => this.standOf(asked).player.knows(this.knownCall(one).id))) return undefined;
    const found = operations.map((one) => this.findOne(one, mode));
    const answers = found.flatMap((replay) => replay?.answer ?? []);
    return answers.length === found.length
      ? { answer: joinAnswers(answers), misfit: found.find((one) => one?.misfit)?.misfit }
      : undefined;
  }

  /** Without `counts`, the journey stays where it is. */
  private findOne(asked: Asked, mode: ReplayMode, counts = true): Replay | undefined {
    const { request, journey } = asked;
    const stand = this.standOf(asked);
    const { player, position } = stand;
    const call = this.knownCall(asked);
    const hasOld = this.folder.hasOthers || this.options.recordingName !== undefined;
    const isStale = mode === 'mockrecord' && !call.isStep && position.isStale(call.id);
    // Looking for an override first costs every replay, so that is done only where /_prism can make one.
    const override = this.options.legacyRoutes && !isStale ? this.v1.override(request, mode) : undefined;
    const latest = mode === 'mockrecord' && !isStale ? stand.recorder?.latest(call) : undefined;
    const isKnown = latest !== undefined || (!isStale && player.knows(call.id));
    // A spec that was recorded in version 1 must not get the answers of those that came later.
    const prefersOld =
      !isKnown || (!latest && !player.isOwn(call.id) && (stand.followsV1 || journey.name !== undefined));
    const old = override ?? (hasOld && prefersOld ? this.v1.find(request, position, mode) : undefined);
    if (!old && !isKnown) return undefined;
    if (counts) travel(journey, call, asked.time);
    if (call.isStep) position.addWrite(hasOld ? this.v1.nameOf(request) : '', false);
    stand.followsV1 ||= call.isStep && old !== undefined;
    if (old) return { answer: old };
    if (!latest) return this.replayOf(player.choose(call, request.headers, counts), call, asked);
    const replay = this.replayOf(
      { entry: { request: call.request, call: call.id, answer: latest }, index: 0 },
      call,
      asked,
    );
    if (!replay || this.hasWarnedOfPolls) return replay;
    this.hasWarnedOfPolls = true;
    return {
      ...replay,
      warning: `${request} is asked again, and mockrecord repeats its first answer. If it should change, as a poll's does, use record mode`,
    };
  }

  private replayOf(choice: Choice | undefined, { variables }: Call, { journey, front }: Asked): Replay | undefined {
    if (!choice?.entry.answer) return choice && { note: 'It was still open when the recording ended' };
    const { entry, misfit, note } = choice;
    const saved = this.folder.answer(choice.entry.answer);
    if (!saved) return undefined;
    const echoes = { variables, journey, front };
    const { answer, stream, hasPlaceholders } = saved;
    return {
      answer: hasPlaceholders ? answerToReplay(answer, echoes) : answer,
      waits: entry.waits ? { cue: entry.waits, atMost: entry.atMost } : undefined,
      stream: stream && { ...stream, fill: (text) => textToReplay(text, echoes) },
      // An answer that waits for a step may echo it.
      refill: entry.waits && hasPlaceholders ? () => answerToReplay(answer, echoes) : undefined,
      misfit,
      note,
    };
  }

  private recorderFor(asked: Asked, keeps: boolean): Recorder {
    const { request, journey } = asked;
    const stand = this.standOf(asked);
    const { position } = stand;
    const writes = isWrite(request);
    const isBehind = position.isAhead && !writes;
    const warning = isBehind
      ? `${request} is recorded from a backend that did not get the replayed writes before it. If they matter, use record mode`
      : undefined;
    const isWanted = (head: Head): boolean => {
      if (writes) position.addWrite(this.options.recordingName ? this.v1.nameOf(request) : '', true);
      return this.isWanted(request, head);
    };
    if (this.options.recordingName) {
      const save = this.v1.saverFor(request, position);
      return { warning, save: (answer) => isWanted(answer) && (save(answer) ?? true) };
    }
    const secrets = new Secrets(this.secretRules, journey.trail.secrets);
    const call = this.callOf(asked, journey.trail.servedTimes, secrets);
    stand.recorder ??= new FlowRecorder(this.folder, journey.name, keeps);
    if (secrets.news.length > 0) stand.recorder.draft.scrub(secrets.news, (text) => secrets.hide(text));
    position.noteFetch(call.id);
    return Object.assign(new CallRecorder(stand.recorder, asked, call, secrets, isWanted), { warning });
  }

  private isWanted(request: RequestView, { status, headers }: Head): boolean {
    const { recordStatuses, shouldRecord } = this.options;
    const fits = (rule: number | string): boolean => String(status).startsWith(String(rule).replace('xx', ''));
    const verdict: unknown = !shouldRecord || shouldRecord(request.toRequest(), { status, headers });
    if (verdict instanceof Promise) throw new Error('shouldRecord must answer at once, not with a promise');
    return Boolean(verdict) && (recordStatuses?.some(fits) ?? true);
  }
}
