/*
 * Finds a shared field that holds "the record of this page". A tab does not know another's URL, so the
 * tabs compare notes on a channel of their own, which only development mode has:
 *
 * 1. The tab at /courses/1 has put course 1 into `courses.current`, and remembers that.
 * 2. The tab at /courses/2 puts course 2 there, and tells the others that it has replaced course 1.
 * 3. The first tab answers with its own note. The second, which the developer is looking at, warns.
 */

import { DestroyRef, inject, NgZone } from '@angular/core';
import { isObject, logWarning, ownIdFieldOf, wordsOf } from '../../core';
import { SETTINGS } from '../context';
import { howToKeepLocal, onFieldChange } from './field-changes';

type Id = string | number;

/** A tab has put a record into a shared field. */
interface Note {
  readonly keys: readonly string[];
  readonly path: string;
  readonly id: Id;
  readonly url: string;
  /** The last record that the field had held, and whether it still did. */
  readonly replaced?: Id;
  readonly isDirect: boolean;
}

interface Exchange {
  readonly latest: Note;
  /** There in an answer. */
  readonly earlier?: Note;
}

const COMPARED_ROWS = 100;

/** A switch of user, workspace or preference is meant for every tab, wherever it is made. */
const OF_THE_USER =
  /\b(user|account|auth(entication)?|session|profile|tenant|workspace|organi[sz]ation|theme|lang(uage)?|locale|currency|preference)s?\b/;

export function warnOfPageRecords(): void {
  if (typeof location === 'undefined' || typeof BroadcastChannel === 'undefined') return;
  const post = injectChannel(hear);
  const ownNotes = new Map<string, Note>();
  const lastIds = new Map<string, Id>();
  const reported = new Set<string>();
  const isReported = (path: string): boolean =>
    [...reported].some((holder) => `${path}.`.startsWith(`${holder}.`));

  function hear({ latest, earlier }: Exchange): void {
    const own = ownNotes.get(latest.path);
    if (isReported(latest.path)) return;
    if (earlier) {
      reported.add(latest.path);
      if (own?.url === latest.url && own.id === latest.id) warn(earlier, latest);
    } else if (own && belongToPages(atItsPage(own), latest)) {
      reported.add(latest.path);
      post({ latest, earlier: atItsPage(own) });
    }
  }

  onFieldChange(({ keys, path, before, after }, { isSynced, cause }) => {
    const key = keys[keys.length - 1];
    const id = idOf(after, key);
    const lastId = idOf(before, key);
    // In a table by id, each record has a field of its own.
    if (id === undefined || String(id) === key) return;
    // A page may clear its record before it loads the next. A list that was emptied may well be a cart.
    const replaced = lastId ?? (Array.isArray(after) ? undefined : lastIds.get(path));
    lastIds.set(path, id);
    if (isSynced || cause?.sender || isReported(path)) return;
    const isDirect = lastId !== undefined;
    const latest = { keys, path, id, url: pageUrl(), replaced, isDirect };
    // An edit says nothing of the page that a record belongs to.
    if (isDirect && (replaced === id || haveRowInCommon(before, after))) return;
    ownNotes.set(path, latest);
    post({ latest });
  });
}

function belongToPages(earlier: Note, latest: Note): boolean {
  if (earlier.url === latest.url || earlier.id === latest.id) return false;
  if (latest.replaced !== earlier.id) return false;
  if (isInUrl(earlier) || isInUrl(latest)) return true;
  return latest.isDirect && !OF_THE_USER.test(wordsOf(latest.keys.join(' ')));
}

/** A fragment names a page only where the app routes by it. */
function pageUrl(): string {
  const { pathname, search, hash } = location;
  return pathname + search + (/^#[/!]/.test(hash) ? hash : '');
}

/** A resolver or a guard loads a page's record before the router shows that page's URL. */
function atItsPage(note: Note): Note {
  const moved = { ...note, url: pageUrl() };
  return isInUrl(moved) ? moved : note;
}

/** The 1 of `?page=1` is no id. */
function isInUrl({ id, url }: Note): boolean {
  const withoutPaging = url.replace(/\b(page\w*|offset|limit|size)=\d+/gi, '');
  return withoutPaging.split(/[/?#&=;]/).includes(encodeURIComponent(id));
}

function warn(earlier: Note, { keys, path, id, url }: Note): void {
  logWarning(
    `Tabs on different pages put different records into the shared field ${path}: ${earlier.id} at ${earlier.url}, and ${id} at ${url}. So one tab can save or delete the other's record. To keep it in its own tab, ${howToKeepLocal(keys)}.`,
  );
}

function haveRowInCommon(before: unknown, after: unknown): boolean {
  if (!Array.isArray(before) || !Array.isArray(after)) return false;
  const ids = new Set(before.slice(0, COMPARED_ROWS).map((row) => idOf(row)));
  return after.some((row) => ids.has(idOf(row)));
}

/** A list of records, such as one project's members, goes by its first. */
function idOf(field: unknown, key?: string): Id | undefined {
  const value: unknown = Array.isArray(field) ? field[0] : field;
  if (!isObject(value)) return undefined;
  const idField = ownIdFieldOf(value, key);
  const id = idField && value[idField];
  return typeof id === 'number' || (typeof id === 'string' && id !== '') ? id : undefined;
}

/** Returns how to post. The channel opens with the first post: until then this tab has nothing to compare. */
function injectChannel(hear: (exchange: Exchange) => void): (exchange: Exchange) => void {
  const name = `${inject(SETTINGS).broadcastChannelName} (development warnings)`;
  const zone = inject(NgZone);
  let channel: BroadcastChannel | undefined;
  let isClosed = false;
  inject(DestroyRef).onDestroy(() => {
    isClosed = true;
    channel?.close();
  });

  function open(): BroadcastChannel {
    const opened = new BroadcastChannel(name);
    opened.onmessage = ({ data }: MessageEvent<Exchange>) => hear(data);
    return opened;
  }

  return (exchange) => {
    if (isClosed) return;
    channel ??= zone.runOutsideAngular(open);
    channel.postMessage(exchange);
  };
}
