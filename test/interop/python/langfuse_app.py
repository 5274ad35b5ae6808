"""An application written for Langfuse. It knows of Spanledger only through LANGFUSE_BASE_URL and its keys."""

import json
import os

from langfuse import get_client, propagate_attributes

langfuse = get_client()
seen = {"authenticated": langfuse.auth_check()}

with langfuse.start_as_current_observation(name="checkout") as root:
    with propagate_attributes(user_id="u-7", session_id="s-1"):
        with langfuse.start_as_current_observation(
            as_type="generation", name="answer", model="gpt-4o", input=os.environ["PROMPT"]
        ) as call:
            call.update(output="Done.", usage_details={"input": 1000, "output": 100})
            call.score(name="tone", value="polite", data_type="CATEGORICAL")
    root.score_trace(name="helpfulness", value=0.9, comment=os.environ["PROMPT"])
    seen["link"] = langfuse.get_trace_url()

try:
    langfuse.get_prompt("greeting")
except Exception as error:
    seen["prompt"] = str(error)

langfuse.shutdown()
print(json.dumps(seen))
