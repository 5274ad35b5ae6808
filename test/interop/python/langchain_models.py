"""LangChain's chat models in a chain, under OpenInference."""

from langchain_anthropic import ChatAnthropic
from langchain_core.prompts import ChatPromptTemplate
from langchain_core.tools import StructuredTool
from langchain_openai import ChatOpenAI
from make_calls import make_calls, weather
from openinference.instrumentation.langchain import LangChainInstrumentor

LangChainInstrumentor().instrument(raise_exception_on_conflict=True)


async def make(call):
    if call.api == "messages":
        model = ChatAnthropic(model=call.model, max_tokens=1024)
    else:
        # stream_usage is the default towards OpenAI's own address only.
        model = ChatOpenAI(model=call.model, use_responses_api=call.api == "responses", stream_usage=True)
    tool = StructuredTool.from_function(weather, description=call.toolDescription)
    chain = ChatPromptTemplate([("system", call.system), ("user", "{question}")]) | model.bind_tools([tool])
    if call.stream:
        list(chain.stream({"question": call.prompt}))
    else:
        chain.invoke({"question": call.prompt})


make_calls(make)
