import { expect, test } from 'vitest';
import { replyOnly, withoutConversation } from '../../src/redact/content/conversation.js';
import { ContentRule } from '../../src/redact/content/rule.js';

const json = JSON.stringify;
const SENTENCE = 'Where is the parcel that I ordered on Monday?';

/** What stays of one attribute. */
function rest(key, value, keep = []) {
  const attributes = new Map([[key, value]]);
  new ContentRule(keep).take(attributes);
  return attributes.get(key);
}

function restOf(object) {
  const attributes = new Map(Object.entries(object));
  new ContentRule().take(attributes);
  return Object.fromEntries(attributes);
}

test.each(
  `prompt app.systemPrompt user_input hook_input prompt_text lk.chat_ctx crew_inputs x.instructions transcript
   lk.function_tool.arguments fn.arg_values tool.args.name tool.arguments.id toolInput inputs.city rag.documents.0
   gen_ai.memory.records gen_ai.memory.query.text copilot_chat.user_request search.query chat.history tools question
   config.tools[0].function_declarations[0].description agent.backstory app.message prompt.variables.name
   systemprompt x.chathistory toolargs tool_spec`.split(/\s+/),
)('even one word under %s is withheld', (key) => {
  expect(rest(key, 'Oslo')).toBeUndefined();
});

test.each([
  ['English', SENTENCE],
  ['a short order', 'Cancel my order.'],
  ['no punctuation', 'please send the invoice to my office'],
  ['capitals', 'WHY HAS NOBODY ANSWERED ANY OF MY LETTERS'],
  ['capitalised words', 'Cancel My Order.'],
  ['capitalised words without a stop', 'Book The Ferry For Me'],
  ['capitalised nouns', 'Ich brauche Hilfe mit Ihrer Rechnung'],
  ['Korean without a stop', '배표를 예약해 주세요'],
  ['a request that sounds like SQL', 'Select the best hotels in town order by price'],
  ['German', 'Wo bleibt meine Bestellung vom Montag?'],
  ['Russian', 'Где мой заказ от понедельника?'],
  ['Arabic', 'أين الطرد الذي طلبته يوم الاثنين؟'],
  ['Hindi', 'मेरा पार्सल कहाँ है।'],
  ['Korean', '월요일에 주문한 소포는 어디에 있나요?'],
  ['Chinese', '我周一订的包裹现在在哪里'],
  ['Japanese', '月曜日に注文した荷物はどこですか'],
  ['Thai', 'พัสดุที่ฉันสั่งเมื่อวันจันทร์อยู่ที่ไหน'],
  ['Amharic', 'ሰኞ፡ቀን፡ያዘዝኩት፡እሽግ፡የት፡ነው'],
  ['after a tag', '[Заказ] где мой заказ от понедельника'],
  ['in brackets', '(我周一订的包裹现在在哪里)'],
  ['beside a printed field', "{'n': 1} где мой заказ от понедельника"],
  ['a numbered form', '(1) Name: Kim (2) Illness: flu (3) Drug: none taken (4) Doctor: not seen'],
  ['after a command', `/summarise${'我周一订的包裹现在在哪里'.repeat(30)}`],
  ['a request to choose', 'select one hotel from the list where we can swim'],
  ['in tokens', json(SENTENCE.split(/(?= )/))],
  ['a form', encodeURIComponent(SENTENCE)],
  ['base64', Buffer.from(SENTENCE.repeat(9)).toString('base64')],
  ['lines', 'user: hello\nassistant: hi'],
])('prose is withheld under any key: %s', (_, text) => {
  for (const value of [text, json(text), [text], Buffer.from(text), json({ a: [{ b: json({ c: text }) }] })]) {
    expect(rest('acme.x7', value)).toBeUndefined();
  }
  expect(rest('acme.x7', new Map([[text, 1n]]))).toBeUndefined();
});

test.each([
  ['order.state', 'out of stock'],
  ['customer', 'Acme Holdings of North America Ltd'],
  ['customer', 'Smith And Sons Trading Ltd.'],
  ['agent.role', 'Senior researcher for the travel market'],
  ['report_sql', 'merge into t using s on t.id = s.id when matched then delete'],
  ['cicd.pipeline.name', 'Build and deploy to the staging cluster'],
  ['team', 'カスタマーサポート'],
  ['city', '北京市'],
  ['cost_center', 'Research and Development'],
  ['gen_ai.system', 'openai'],
  ['gen_ai.tool.name', 'Search the internet with Serper'],
  ['gen_ai.prompt.name', 'refund'],
  ['prompt.id', 'p-1'],
  ['prompt_version', 'v3'],
  ['input.mime_type', 'application/json'],
  ['mcp.request.id', '7'],
  ['llm.token_count.prompt', '120'],
  ['messages.count', 3n],
  ['result', 'ok'],
  ['crew.memory', 'False'],
  ['error.message', SENTENCE],
  ['job.last_error', SENTENCE],
  ['exception.stacktrace', 'Error: it broke again today\n    at run (file.js:1:1)'],
  ['db.statement', 'select name, price from items where id = $1 and state is not null'],
  ['db.query.text', json({ find: 'items', filter: { note: { $regex: 'a b c d e f g' } } })],
  ['db.query.parameter.0', 'blue'],
  ['query', 'SELECT name FROM items WHERE id = 1'],
  ['query', 'SELECT\n  name,\n  price\nFROM items'],
  ['statement', 'select name, price from items where id = 1'],
  ['db.statement', "select id from posts p where p.role = 'user' and text = 'a'"],
  ['http.request.query', 'page=2&sort=name'],
  ['req', json({ method: 'GET', query: { page: '2' }, params: { id: '7' } })],
  ['container.command_args', ['collector', '--config', 'a.yaml']],
  ['code.function.name', 'void Cart::add(const Item& item, int count) const'],
  ['exception.cause', SENTENCE],
  ['k8s.container.memory.limit', '512Mi'],
  ['aws.step_functions.activity.arn', 'arn:aws:states:eu-north-1:1:activity:pack'],
  ['order.ids', Array(40).fill('0123456789ab').join()],
  ['report.sql', 'with t as (select 1) select * from t order by 1'],
  ['graphql.document', 'query Items { items { id name price owner { id } } }'],
  ['url.full', `https://example.com/search?q=${'a+b+'.repeat(200)}`],
  ['callback', `https://example.com/${'a/'.repeat(200)}`],
  ['browser', 'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/537.36 (KHTML, like Gecko) Safari/537.36'],
  ['http.request.header.accept', ['text/html, application/xml, image/webp, and so on and on']],
  ['messaging.message.id', 'm-1'],
  ['process.command_args', ['/usr/bin/node', '--inspect', 'app.js']],
  ['process.command_line', 'java -Xmx1g -Dfile.encoding=UTF-8 -jar /srv/app.jar --port 80'],
  ['os.description', 'Linux 6.1 #1 SMP PREEMPT_DYNAMIC Debian Tue Jan 2 UTC 2024 x86_64'],
  ['llm.invocation_parameters', json({ service_tier: 'flex', reasoning: { effort: 'low' }, stop: ['END'] })],
  ['metadata.usage_object', "{'prompt_tokens': 5, 'prompt_tokens_details': Details(cached_tokens=2, audio=None)}"],
  ['owner', json({ role: 'user', id: 'u1', name: 'Kim' })],
  ['roles', ['user', 'admin']],
])('%s stays', (key, value) => {
  expect(rest(key, value)).toBe(value);
});

test.each(['agent.role', 'crewai.agent.role', 'text_to_sql', 'report.sql'])('prose under %s is withheld', (key) => {
  for (const text of [SENTENCE, 'You are a patient clerk', 'Show me the orders that are late'])
    expect(rest(key, text)).toBeUndefined();
});

test('JSON keeps its ids, numbers and labels, as text or as structure', () => {
  const sent = { id: 'o-1', total: 12.5, plan: 'Pro Annual', note: SENTENCE, step: { prompt: 'hi', tries: 2 } };
  expect(JSON.parse(rest('order', json(sent)))).toEqual({
    id: 'o-1',
    total: 12.5,
    plan: 'Pro Annual',
    step: { tries: 2 },
  });
  const structure = new Map(Object.entries({ id: 'o-1', note: SENTENCE }));
  expect(rest('order', structure)).toEqual(new Map([['id', 'o-1']]));
  expect(structure.size).toBe(2);
  expect(rest('process.command_args', ['agent.py', SENTENCE])).toEqual(['agent.py']);
});

test.each([
  json([{ role: 'user', content: 'Oslo' }]),
  json({ role: 'user', parts: [{ text: 'Oslo' }] }),
  json([{ from: 'human', value: 'Oslo' }]),
  json([{ who: 'customer', words: 'Oslo' }]),
  json([['user', 'Oslo']]),
  json({ user: 'Oslo', assistant: 'Rain' }),
  "[{'role': 'user', 'content': 'Oslo'}]",
  json([{ role: 'patient', content: 'Oslo' }]),
  "role='user' content='Oslo'",
  '[{role=user, content=Oslo}]',
  '[{Role:user Content:Oslo}]',
  '[{:role=>"user", :content=>"Oslo"}]',
  json({ name: 'weather', description: 'For Oslo', input_schema: {} }),
  'User: Oslo',
  '<|im_start|>user\nOslo<|im_end|>',
  "[HumanMessage(content='Oslo', id='1')]",
  '[{"role":"user","content":"Oslo',
  "{'tool': 'weather', 'args': {'city': 'Oslo'}}",
])('a conversation is withheld however short it is: %s', (text) => {
  expect(rest('acme.x7', text) ?? '').not.toContain('Oslo');
});

test('a conversation in numbered keys is withheld, and its neighbours stay', () => {
  const kept = { 'x.0.role': 'user', 'x.1.role': 'assistant', 'x.count': 2n, 'page.text': 'Home' };
  const said = { 'x.0.content': 'Oslo', 'x.1.parts.0.t': 'Rain today', 'y[0].speaker': 'user', 'y[0].line': 'Oslo' };
  expect(restOf({ ...said, ...kept })).toEqual({ ...kept, 'y[0].speaker': 'user' });
});

test('capture.keep keeps a key, keys by their start, and a leaf of JSON', () => {
  expect(rest('order.note', SENTENCE, ['order.note'])).toBe(SENTENCE);
  expect(rest('acme.a.prompt', SENTENCE, ['acme.*'])).toBe(SENTENCE);
  expect(rest('order.notes', SENTENCE, ['order.note', '*.note'])).toBeUndefined();
  expect(rest('order', json({ note: SENTENCE, other: SENTENCE }), ['order.note'])).toBe(json({ note: SENTENCE }));
});

test('an error keeps its words, less the request that it quotes', () => {
  const quoted = "400 for {'messages': [{'content': 'Oslo', 'role': 'user'}]}\n  at send (client.py)";
  expect(withoutConversation(quoted)).toBe('400 for [WITHHELD]\n  at send (client.py)');
  expect(withoutConversation('no such role: "user"')).toBe('no such role: "user"');
});

test.each([
  ['Calling find function with args: {"city":"Oslo"}', 'Calling find function with [WITHHELD]'],
  ['400 for {"model": "m", "prompt": "Oslo"}', '400 for [WITHHELD]'],
  ['400 for {"model": "m", "input": ["Oslo"]}', '400 for [WITHHELD]'],
  ["400 for [UserMessage{content='Oslo'}]", '400 for [[WITHHELD]'],
  ['400 for {"contents":[{"parts":[{"text":"Oslo"}]}]}', '400 for [WITHHELD]'],
  ["Sent Message(role=<Role.USER: 'user'>, content='Oslo')", 'Sent [WITHHELD]'],
  ["Sent Message(content='Oslo', role='user')", 'Sent [WITHHELD]'],
  ["Sent [TextMessage(source='kim', content='Oslo')]", 'Sent [Text[WITHHELD]'],
  [`Sent FunctionCall(id='c1', arguments='{"city":"Oslo"}')`, "Sent FunctionCall(id='c1', [WITHHELD]"],
  ['Job started with args: {"days": 2}', 'Job started with args: {"days": 2}'],
  ['422 {"messages": ["name is required"]}', '422 {"messages": ["name is required"]}'],
])('a log line loses a prompt or a tool’s arguments, and nothing else: %s', (line, expected) => {
  expect(withoutConversation(line)).toBe(expected);
});

test.each([
  [
    'Thought: I will look.\nAction: find\nAction Input: {"city": "Oslo"}',
    'Thought: I will look.\nAction: find\nAction Input: [WITHHELD]',
  ],
  ['I will look.\n<code>\nfind(city="Oslo")\n</code>', 'I will look.\n<code> [WITHHELD]'],
  ['Run <code>ls</code> first.', 'Run <code>ls</code> first.'],
  ['[[ ## next_tool_args ## ]]\n{"city": "Oslo"}', '[[ ## next_tool_args ## ]] [WITHHELD]'],
  ['One moment. <tool_call>{"name": "find"', 'One moment. <tool_call> [WITHHELD]'],
  ["Calling: [{'input': {'city': 'Oslo'}, 'type': 'tool_use'}]", 'Calling: [WITHHELD]'],
  ['{"staff": [{"name": "Kim", "role": "user"}]}', '{"staff": [{"name": "Kim", "role": "user"}]}'],
])('a reply loses the calls that are written into it: %s', (reply, expected) => {
  expect(replyOnly(reply)).toBe(expected);
});

// Quadratic work on any of these would outlast the test's time limit by hours.
test.each([
  '[',
  '{"a":',
  "'",
  'role=',
  '"role":"user" ',
  'a ',
  '\\',
  '语',
  'SELECT ',
  'select a where ',
  'tool args',
  '_prompt',
  '.0',
  ' \n',
])('two megabytes of %j are judged, as a key and as a value', (piece) => {
  const text = piece.repeat(2_000_000 / piece.length);
  expect(restOf({ x: text, 'error.message': `${text}.`, [text]: text, role: 'user' }).x).toBeUndefined();
  expect(replyOnly(`{${text}`).length).toBeGreaterThan(0);
});
