import type { IncomingHttpHeaders } from 'node:http';
import type { Call } from '../calls/call';
import { fitsVariant } from '../calls/vary';
import type { Journey } from '../journey';
import { type Entry, flowNameOf, lineOf } from './flow-file';
import type { Folder } from './folder';
import { type Choice, Follower } from './follower';

interface Offer extends Choice {
  file: string;
  follower: Follower;
}

/** The entries for the variant that a request asks for, and whether it is that very one. */
function lineFor(entries: Entry[], headers: IncomingHttpHeaders): { line: Entry[]; fits: boolean } {
  if (!entries.some(({ vary }) => vary)) return { line: entries, fits: true };
  const fitting = entries.filter(({ vary }) => fitsVariant(headers, vary));
  if (fitting.length > 0) return { line: fitting, fits: true };
  const line = entries.filter((entry) => lineOf(entry) === lineOf(entries[0] as Entry));
  // Another machine's browser asks for another language, which does no harm where only one was recorded.
  const { 'accept-language': _language, ...others } = line[0]?.vary ?? {};
  return { line, fits: line.length === entries.length && fitsVariant(headers, others) };
}

/** Chooses the answers for one journey: from its spec's own flow, or else from the flow that it is most like. */
export class Player {
  private readonly followers = new Map<string, Follower>();
  /** By flow and line: the place of the answer that was given last. */
  private readonly served: Map<string, number>;
  private readonly ownFile?: string;

  constructor(
    private readonly folder: Folder,
    private readonly journey: Journey,
    private readonly outer?: Player,
  ) {
    this.served = new Map(outer?.served);
    this.ownFile = journey.name === undefined ? undefined : flowNameOf(journey.name);
  }

  isOwn(id: string): boolean {
    return this.ownFile !== undefined && this.folder.flow(this.ownFile)?.calls.has(id) === true;
  }

  knows(id: string): boolean {
    return this.isOwn(id) || this.folder.answersTo(id).length > 0 || this.folder.flowsWith(id).length > 0;
  }

  /** True once a step has come more often than any flow has it. */
  private isExcess(id: string): boolean {
    const files = this.ownFile && this.isOwn(id) ? [this.ownFile] : this.folder.flowsWith(id);
    return (
      files.length > 0 &&
      files.every((file) => (this.folder.flow(file)?.calls.get(id)?.length ?? 0) < this.journey.countOf(id))
    );
  }

  /** The journey has to be past the call already. */
  choose(call: Call, headers: IncomingHttpHeaders, counts: boolean): Choice | undefined {
    const offer = (this.ownFile && this.offerOf(this.ownFile, call, headers)) || this.bestOffer(call, headers);
    if (offer && counts) this.served.set(`${offer.file} ${lineOf(offer.entry)}`, offer.index);
    if (offer && call.key.method === 'WS' && this.isExcess(call.id))
      return { ...offer, misfit: 'it has connected more often than it was recorded' };
    return offer ?? this.withoutFlow(call);
  }

  private offerOf(file: string, call: Call, headers: IncomingHttpHeaders): Offer | undefined {
    const flow = this.folder.flow(file);
    const entries = flow?.calls.get(call.id);
    if (!flow || !entries) return undefined;
    const known = this.followers.get(file);
    const follower =
      known?.flow === flow ? known : new Follower(flow, file === this.ownFile ? this.journey.ownStart : 0);
    this.followers.set(file, follower.follow(this.journey.steps));
    const { line, fits } = lineFor(entries, headers);
    const choice = entries[0]?.step
      ? follower.step(call.id, line)
      : follower.read(line, this.served.get(`${file} ${lineOf(line[0] as Entry)}`));
    if (!choice || !(choice.entry.answer || choice.entry.pending)) return undefined;
    const isCutOff = file === this.ownFile && flow.head.open && follower.hasStrays;
    if (isCutOff) return { ...choice, misfit: 'the recording of this spec was cut off', file, follower };
    const misfit = fits ? choice.misfit : `it was recorded only with other headers: ${JSON.stringify(line[0]?.vary)}`;
    return { ...choice, misfit, file, follower };
  }

  private isOuter(file: string): boolean {
    return this.outer !== undefined && (this.outer.ownFile === file || this.outer.isOuter(file));
  }

  private bestOffer(call: Call, headers: IncomingHttpHeaders): Offer | undefined {
    const offers = this.folder.flowsWith(call.id).flatMap((file) => this.offerOf(file, call, headers) ?? []);
    const meritsOf = ({ follower, entry, misfit, file }: Offer): number[] =>
      [follower.hits, follower.hasReached(entry), !misfit, this.isOuter(file), follower.flow.head.rank ?? 0].map(
        Number,
      );
    const compare = (left: number[], right: number[]): number =>
      right.map((merit, at) => merit - (left[at] ?? 0)).find(Boolean) ?? 0;
    const ranked =
      offers.length > 1
        ? offers
            .map((offer) => ({ offer, merits: meritsOf(offer) }))
            .sort((left, right) => compare(left.merits, right.merits))
        : [];
    const best = ranked[0]?.offer ?? offers[0];
    if (!best || best.misfit) return best;
    const stray = best.follower.strayFor(call.request);
    if (stray) return { ...best, misfit: `no answer was recorded after ${stray.request}` };
    const tied = ranked
      .filter(({ merits }) => compare(merits, ranked[0]?.merits ?? []) === 0)
      .map(({ offer }) => offer);
    const rival = tied.find(
      ({ entry, follower }) => entry.answer !== best.entry.answer && follower.flow.head.spec !== undefined,
    );
    if (!rival) return best;
    const specs = [best, rival].map(({ follower, file }) => `"${follower.flow.head.spec ?? file}"`).join(' and ');
    return { ...best, misfit: `this spec has not recorded it, and ${specs} got different answers` };
  }

  /** An answer that someone has written by hand, or whose flow has been deleted. */
  private withoutFlow({ id, request }: Call): Choice | undefined {
    const [answer, other] = this.folder.answersTo(id);
    const [damage] = this.folder.damages;
    const misfit = damage ?? (other && 'it has several answers, and no flow says which comes when');
    return answer ? { entry: { request, call: id, answer }, index: 0, misfit } : undefined;
  }
}
