"""An application written for LangSmith, whose settings are all in LANGSMITH_* variables."""

import os

from langsmith import Client, traceable
from opentelemetry import trace

client = Client()


@traceable(client=client, run_type="llm", metadata={"ls_provider": "openai", "ls_model_name": "gpt-4o"})
def answer(messages):
    return {
        "choices": [{"message": {"role": "assistant", "content": "Done."}}],
        "usage_metadata": {"input_tokens": 1000, "output_tokens": 100, "total_tokens": 1100},
    }


@traceable(client=client, metadata={"user_id": "u-7", "session_id": "s-1"})
def checkout(question):
    answer([{"role": "user", "content": question}])


checkout(os.environ["PROMPT"])
client.flush()
trace.get_tracer_provider().shutdown()
