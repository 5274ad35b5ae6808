// Who talks to which agent, and when. It follows from the clock alone, so a second run repeats the first.
import { DEMO_SPIKE_HOURS } from '../model/demo.js';
import { cheaperSupport, support } from './agents.js';
import * as customers from './customer-conversations.js';
import { Dice } from './dice.js';
import type { Conversation } from './script.js';
import * as staff from './staff-conversations.js';

export type Mishap = 'rate_limit' | 'tool_timeout' | 'overload' | 'cancel';

export interface Session extends Conversation {
  key: string;
  startMs: number;
  channel: string;
  userId: string | undefined;
  /** The shop that it is run for. */
  customerId: string | undefined;
  /** What goes wrong in its first turn. */
  mishap: Mishap | undefined;
  dice: Dice;
}

const MINUTE_MS = 60_000;
const MINUTES_A_DAY = 1440;

/** In each hour of the day, UTC. */
const SESSIONS_AN_HOUR = [4, 3, 3, 2, 3, 4, 6, 9, 13, 17, 20, 19, 15, 17, 21, 22, 19, 15, 12, 11, 10, 8, 6, 5];

type Write = (order: number) => Conversation;
const share = <Item>(count: number, item: Item): Item[] => Array.from({ length: count }, () => item);

const AT_ANY_HOUR: Write[] = [
  ...share(4, customers.trackParcel),
  ...share(2, customers.refund),
  ...share(2, customers.returnBoots),
  ...share(3, customers.chooseBag),
  ...share(2, customers.sortComplaint),
  ...share(2, customers.sortQuestion),
  customers.shipAbroad,
  customers.checkReview,
];
const IN_OFFICE_HOURS = [
  ...AT_ANY_HOUR,
  ...share(3, staff.fixTest),
  ...share(3, staff.explainReturns),
  staff.debugStaging,
];

const IN_THE_EVENING = [...AT_ANY_HOUR, staff.fixTest, staff.explainReturns];

const MISHAPS: (Mishap | undefined)[] = [
  ...share<Mishap>(2, 'rate_limit'),
  ...share<Mishap>(2, 'tool_timeout'),
  ...share<Mishap>(2, 'overload'),
  'cancel',
  ...share(38, undefined),
];

/** The provider has a bad half hour each afternoon, which gives the charts something to explain. */
const isOutage = (minuteOfDay: number) => minuteOfDay >= 14 * 60 + 10 && minuteOfDay < 14 * 60 + 40;

/** Thrown by the time of day, so that every 24 hours hold the same mix. */
function plotOf(minuteOfDay: number): { write: Write; mishap?: Mishap } | undefined {
  if (minuteOfDay % 180 === 0) return { write: staff.checkStock };
  const dice = new Dice(`plot ${minuteOfDay}`);
  const hour = Math.floor(minuteOfDay / 60);
  const rate = SESSIONS_AN_HOUR[hour] ?? 0;
  // Evenly spread, so that no hour is empty. Starts are scattered within their minute.
  if (((minuteOfDay + 7) * rate) % 60 >= rate) {
    return DEMO_SPIKE_HOURS.includes(hour) && minuteOfDay % 4 !== 0 ? { write: customers.describeProduct } : undefined;
  }
  const write = dice.pick(hour < 7 ? AT_ANY_HOUR : hour < 18 ? IN_OFFICE_HOURS : IN_THE_EVENING);
  return { write, mishap: dice.pick<Mishap | undefined>(isOutage(minuteOfDay) ? ['overload', 'rate_limit'] : MISHAPS) };
}

function userOf({ users }: Conversation, dice: Dice): string | undefined {
  // Squared, so that a few users do much of the asking.
  const rank = (among: number) => Math.floor(dice.fraction() ** 2 * among);
  if (users === 'customer') return `customer-${1000 + rank(60) * 37}`;
  return users === 'staff' ? `staff-${11 + rank(7)}` : undefined;
}

const SHOPS = ['summit-gear', 'summit-gear', 'summit-gear', 'fjord-outdoor', 'fjord-outdoor', 'trailhead', 'basecamp'];

/** A user always comes to the same shop. The staff work for none. */
function customerOf({ users }: Conversation, write: Write, userId: string | undefined): string | undefined {
  if (write === customers.describeProduct) return 'trailhead';
  return users === 'customer' ? new Dice(`shop ${userId}`).pick(SHOPS) : undefined;
}

export function* sessionsBetween(fromMs: number, toMs: number, seed: string): Generator<Session> {
  for (let minute = Math.floor(fromMs / MINUTE_MS); minute * MINUTE_MS < toMs; minute++) {
    const plot = plotOf(minute % MINUTES_A_DAY);
    if (!plot) continue;
    const dice = new Dice(`${seed} ${minute}`);
    const conversation = plot.write(40_000 + (minute % 50_000));
    const userId = userOf(conversation, dice);
    yield {
      ...conversation,
      agent: conversation.agent === support && dice.fraction() < 0.3 ? cheaperSupport : conversation.agent,
      key: `session-${dice.hex(8)}`,
      startMs: Math.floor((minute + dice.fraction()) * MINUTE_MS),
      channel: dice.pick(conversation.channels),
      userId,
      customerId: customerOf(conversation, plot.write, userId),
      mishap: plot.mishap,
      dice,
    };
  }
}
