import { billing, copywriter, moderator, support, triage } from './agents.js';
import { type Conversation, delegate, type Turn, turn, use } from './script.js';

const helpDesk = (name: string, ...turns: Turn[]): Conversation => ({
  name,
  agent: support,
  channels: ['web', 'web', 'whatsapp', 'telegram'],
  users: 'customer',
  turns,
});

const searchHelp = (query: string, result: string) =>
  use('search_help_centre', { query }, result, 140, { embeds: true, tokens: 1400 });

export const trackParcel = (order: number) =>
  helpDesk(
    'Track a parcel',
    turn(
      `Where is my order ${order}? It should have come yesterday.`,
      [
        [use('get_order', { order }, '{"status":"shipped","items":["Ridge 2 tent"],"parcel":"PX-7731"}', 120)],
        [use('track_parcel', { parcel: 'PX-7731' }, '{"scan":"local depot","delay":"weather","due":"tomorrow"}', 650)],
      ],
      `Order ${order} was held up by weather and is now at your local depot. It is due tomorrow before 18:00.`,
    ),
    turn(
      'I am out tomorrow. Can it go to a pickup point?',
      [[use('redirect_parcel', { parcel: 'PX-7731', to: 'nearest pickup point' }, '{"held_for_days":7}', 900)]],
      'Done. It will wait at your nearest pickup point for 7 days, and you will get a code by text when it is there.',
    ),
  );

export const refund = (order: number) =>
  helpDesk(
    'Refund a payment',
    turn(
      `I was charged twice for order ${order}. Please refund one of the payments.`,
      [
        [use('get_order', { order }, '{"status":"delivered","total":"89.00","payments":2}', 120)],
        [
          delegate(
            billing,
            turn(
              `Order ${order} has two payments of $89.00. Check them, and refund the duplicate.`,
              [
                [use('list_payments', { order }, '[{"id":"pay_1","amount":89},{"id":"pay_2","amount":89}]', 310)],
                [use('issue_refund', { payment: 'pay_2', amount: 89 }, '{"status":"accepted"}', 1100)],
              ],
              'The second payment repeated the first, 4 seconds later. I refunded $89.00 to the same card.',
            ),
          ),
        ],
      ],
      'You were charged twice, and I am sorry. $89.00 is on its way back to your card and should show in 3 to 5 days.',
    ),
  );

export const returnBoots = (order: number) =>
  helpDesk(
    'Exchange an item',
    turn(
      'Can I return boots that I have worn once indoors?',
      [[searchHelp('return worn footwear', 'Footwear tried indoors may be returned within 60 days, in its box.')]],
      'Yes. Boots that were only worn indoors can come back within 60 days, as long as you have the box.',
    ),
    turn(
      `Good. They are from order ${order}. I would like the next size up.`,
      [
        [
          use('get_order', { order }, '{"items":["Scree boot, size 42"],"delivered_days_ago":9}', 120),
          use('check_stock', { item: 'Scree boot', size: 43 }, '{"in_stock":14}', 210),
        ],
        [use('create_exchange', { order, size: 43 }, '{"label":"emailed"}', 780)],
      ],
      'Size 43 is reserved for you, and a prepaid label is in your inbox. We ship as soon as your parcel is scanned.',
    ),
    turn('Thanks!', [], 'You are welcome. Enjoy the trails!'),
  );

export const chooseBag = () =>
  helpDesk(
    'Recommend a product',
    turn(
      'Which sleeping bag is warm enough for -5 °C and weighs under a kilo?',
      [
        [
          use('search_catalogue', { query: 'sleeping bag -5 °C light' }, '3 products', 180, {
            embeds: true,
            tokens: 2100,
          }),
        ],
        [use('check_stock', { item: 'Ember 600' }, '{"in_stock":6}', 210)],
      ],
      'The Ember 600 fits: comfortable to -6 °C, 940 g, $279, and in stock. The Ember 400 is lighter, but only good to 0 °C.',
    ),
  );

export const shipAbroad = () =>
  helpDesk(
    'Answer a question',
    turn(
      '日本への配送はできますか？',
      [[searchHelp('shipping to Japan', 'Japan: 5 to 8 working days, $24. Gas canisters cannot be flown.')]],
      'はい、日本へは5〜8営業日でお届けします。送料は24ドルです。ガス缶は発送できません。',
    ),
  );

const inbox = (name: string, agent: Conversation['agent'], channel: string, only: Turn): Conversation => ({
  name,
  agent,
  channels: [channel],
  users: 'customer',
  turns: [only],
});

const email = (...only: Parameters<typeof turn>) => inbox('Sort an email', triage, 'email', turn(...only));

export const sortComplaint = (order: number) =>
  email(
    `Subject: Broken pole\n\nA pole of the tent from order ${order} snapped on its first night. We leave on Friday.`,
    [[use('label_ticket', { queue: 'warranty', priority: 'high' }, '{"labelled":true}', 160)]],
    'Warranty, high priority: a tent pole broke on first use, and the customer travels on Friday.',
  );

export const sortQuestion = (order: number) =>
  email(
    `Subject: Invoice\n\nCould you send the invoice for order ${order} with our VAT number on it?`,
    [],
    'Billing, normal priority: the customer wants an invoice with a VAT number.',
  );

export const describeProduct = (item: number): Conversation => ({
  name: 'Describe a product',
  agent: copywriter,
  channels: ['api'],
  users: null,
  turns: [
    turn(
      `Write the description of item ${item}.`,
      [[use('get_product', { item }, '{"name":"Fell jacket","weight_g":310,"waterproof_mm":20000}', 130)]],
      'The Fell jacket keeps out a day of hard rain, and at 310 g you will forget that it is in your pack.',
    ),
  ],
});

export const checkReview = () =>
  inbox(
    'Check a review',
    moderator,
    'api',
    turn(
      '★★★★☆ Kept us dry through two days of rain. The pegs are flimsy, so bring your own.',
      [],
      'Publish. It is about the product, and holds no personal data or links.',
    ),
  );
