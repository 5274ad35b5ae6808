"""The OpenAI Agents SDK under OpenInference, which replaces the SDK's own upload of traces."""

from agents import Agent, ModelSettings, OpenAIChatCompletionsModel, OpenAIResponsesModel, Runner, function_tool
from make_calls import make_calls, weather
from openai import AsyncOpenAI
from openinference.instrumentation.openai_agents import OpenAIAgentsInstrumentor

MODELS = {"chat": OpenAIChatCompletionsModel, "responses": OpenAIResponsesModel}

OpenAIAgentsInstrumentor().instrument(exclusive_processor=True, raise_exception_on_conflict=True)


async def make(call):
    agent = Agent(
        name="forecaster",
        model=MODELS[call.api](call.model, AsyncOpenAI()),
        # The default towards OpenAI's own address only.
        model_settings=ModelSettings(include_usage=True),
        instructions=call.system,
        tools=[function_tool(weather, description_override=call.toolDescription)],
    )
    if call.stream:
        async for _ in Runner.run_streamed(agent, call.prompt).stream_events():
            pass
    else:
        await Runner.run(agent, call.prompt)


make_calls(make)
