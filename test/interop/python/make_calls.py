import asyncio
import json
import os
from types import SimpleNamespace

from opentelemetry import trace


def make_calls(make):
    """Makes each call of the variable CALLS in a trace that bears its name."""

    async def one_by_one():
        for call in json.loads(os.environ["CALLS"]):
            with trace.get_tracer("shop").start_as_current_span(call["name"]):
                await make(SimpleNamespace(**call))

    asyncio.run(one_by_one())


def weather(city: str) -> str:
    return "sunny"
