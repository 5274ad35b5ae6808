"""Pydantic AI with its own instrumentation."""

from make_calls import make_calls, weather
from pydantic_ai import Agent, Embedder, Tool

PROVIDERS = {"chat": "openai-chat", "responses": "openai-responses", "embeddings": "openai", "messages": "anthropic"}

Agent.instrument_all()
Embedder.instrument_all()


async def make(call):
    model = f"{PROVIDERS[call.api]}:{call.model}"
    if call.api == "embeddings":
        await Embedder(model).embed_query(call.prompt)
        return

    tools = [Tool(weather, description=call.toolDescription)]
    agent = Agent(model, name="forecaster", instructions=call.system, tools=tools)
    if call.stream:
        async with agent.run_stream(call.prompt) as run:
            await run.get_output()
    else:
        await agent.run(call.prompt)


make_calls(make)
