import { analyst, coder, researcher } from './agents.js';
import { type Conversation, delegate, turn, use } from './script.js';

const read = (path: string, result: string) => use('read_file', { path }, result, 25, { tokens: 3200 });
const query = (sql: string, result: string) => use('run_sql', { sql }, result, 2300, { tokens: 1800 });
const browse = (url: string, result: string) => use('fetch_page', { url }, result, 1200, { tokens: 7500 });

export const fixTest = (): Conversation => ({
  name: 'Fix a failing test',
  agent: coder,
  channels: ['cli', 'cli', 'slack'],
  users: 'staff',
  turns: [
    turn(
      'The checkout test for discounts fails on main. Find out why, and fix it.',
      [
        [
          use('run_tests', { only: 'checkout' }, '1 test failed: expected 53.97, received 53.98', 5200, {
            fails: true,
          }),
        ],
        [
          read('src/checkout/discount.ts', 'const total = lines.map((line) => round(line.price * rate)).reduce(add);'),
          read('test/checkout/discount.test.ts', 'expect(totalOf(basket, TEN_PERCENT)).toBe(53.97);'),
        ],
        [use('edit_file', { path: 'src/checkout/discount.ts' }, '1 line changed', 30)],
        [use('run_tests', { only: 'checkout' }, '48 tests passed', 5200)],
      ],
      'Each line was rounded before the sum, so a basket could be a cent off. The total is now rounded once, and all 48 checkout tests pass.',
    ),
    turn(
      'Open a pull request for it.',
      [[use('open_pull_request', { title: 'Round a discounted total once' }, '{"state":"open"}', 1400)]],
      'The pull request "Round a discounted total once" is open, and its checks are running.',
    ),
  ],
});

/** A tool prints a password, for the daemon to redact. */
export const debugStaging = (): Conversation => ({
  name: 'Debug staging',
  agent: coder,
  channels: ['cli'],
  users: 'staff',
  turns: [
    turn(
      'Staging cannot reach its database since the last deploy. What changed?',
      [
        [
          use('read_logs', { service: 'storefront' }, 'connect ECONNREFUSED db.example.com:5433', 700, {
            tokens: 4100,
          }),
          read('deploy/staging.env', 'DATABASE_URL=postgres://shop:not-a-real-password@db.example.com:5433/shop'),
        ],
        [use('git_log', { path: 'deploy/staging.env' }, 'Move staging behind the pooler', 90)],
      ],
      'The last deploy moved DATABASE_URL to port 5433, but the pooler listens on 6432. Change the port in deploy/staging.env.',
    ),
  ],
});

export const explainReturns = (): Conversation => ({
  name: 'Explain a trend',
  agent: analyst,
  channels: ['slack', 'web'],
  users: 'staff',
  turns: [
    turn(
      'Why did returns go up last week?',
      [
        [query('SELECT product, count(*) FROM returns WHERE week = last_week() GROUP BY 1', 'Scree boot: 212 of 540')],
        [query("SELECT reason, count(*) FROM returns WHERE product = 'Scree boot' GROUP BY 1", 'too small: 171')],
      ],
      'Returns rose from 350 to 540, and the new Scree boot accounts for 212 of them. 171 of those say "too small".',
    ),
    turn(
      'Do other shops see the same with that boot?',
      [
        [
          delegate(
            researcher,
            turn(
              'Find out whether reviews elsewhere say that the Scree boot runs small.',
              [
                [use('web_search', { query: 'Scree boot sizing review' }, '8 results', 900, { tokens: 1600 })],
                [
                  browse('https://reviews.example.com/scree', 'Order half a size up.'),
                  browse('https://forum.example.org/boots', 'Narrow at the toe.'),
                  browse('https://gear.example.net/scree', 'Runs small with thick socks.'),
                ],
              ],
              'All three sources say that it runs about half a size small, mostly at the toe.',
            ),
          ),
        ],
      ],
      'Yes: three independent reviews say that it runs half a size small. I suggest a sizing note on its page.',
    ),
  ],
});

export const checkStock = (): Conversation => ({
  name: 'Report low stock',
  agent: analyst,
  channels: ['cron'],
  users: null,
  turns: [
    turn(
      'List the products that will sell out within a week.',
      [
        [query('SELECT product, stock / daily_sales AS days FROM stock_levels ORDER BY 2 LIMIT 20', '2 under 7 days')],
        [use('post_message', { channel: '#buying' }, '{"posted":true}', 350)],
      ],
      'Two products will sell out within a week: the Ember 600 in 3 days, and the Ridge 2 tent in 6. I told #buying.',
    ),
  ],
});
