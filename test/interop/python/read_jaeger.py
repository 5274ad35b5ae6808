"""Prints what a client of Jaeger's query API makes of JAEGER_URL."""

import json
import sys
from dataclasses import asdict

from jaeger_mcp import JaegerClient

client = JaegerClient.from_env()
found = {
    "services": client.list_services(),
    "search": client.search_traces("billing", operation="chat", tags={"error": "true"}, min_duration="50ms"),
    "trace": client.get_trace(sys.argv[1]),
    "dependencies": client.get_dependencies(),
}
print(json.dumps(found, default=lambda value: asdict(value) if hasattr(value, "__dataclass_fields__") else str(value)))
