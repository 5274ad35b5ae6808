"""The providers' own clients, under the instrumentors that the arguments name as module:class."""

import pkgutil
import sys

from anthropic import Anthropic
from make_calls import make_calls
from openai import OpenAI

for instrumentor in sys.argv[1:]:
    pkgutil.resolve_name(instrumentor)().instrument(raise_exception_on_conflict=True)

openai = OpenAI()
anthropic = Anthropic()
SCHEMA = {"type": "object", "properties": {"city": {"type": "string"}}}


def chat(call):
    tool = {"name": "weather", "description": call.toolDescription, "parameters": SCHEMA}
    return openai.chat.completions.create(
        model=call.model,
        messages=[{"role": "system", "content": call.system}, {"role": "user", "content": call.prompt}],
        tools=[{"type": "function", "function": tool}],
        **({"stream": True, "stream_options": {"include_usage": True}} if call.stream else {}),
    )


def responses(call):
    return openai.responses.create(
        model=call.model,
        instructions=call.system,
        input=call.prompt,
        tools=[{"type": "function", "name": "weather", "description": call.toolDescription, "parameters": SCHEMA}],
        stream=call.stream,
    )


def embeddings(call):
    return openai.embeddings.create(model=call.model, input=call.prompt)


def messages(call):
    return anthropic.messages.create(
        model=call.model,
        max_tokens=1024,
        system=call.system,
        messages=[{"role": "user", "content": call.prompt}],
        tools=[{"name": "weather", "description": call.toolDescription, "input_schema": SCHEMA}],
        stream=call.stream,
    )


APIS = {"chat": chat, "responses": responses, "embeddings": embeddings, "messages": messages}


async def make(call):
    reply = APIS[call.api](call)
    if call.stream:
        list(reply)


make_calls(make)
