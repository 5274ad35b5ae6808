# Emits the events in the file that the third argument names through the handler, as Cantrip's entities would.
[url, token, events_file] = System.argv()

# Elixir does not come with the :telemetry library. Where ERL_LIBS does not offer it, this stands in.
with {:error, _} <- Application.ensure_all_started(:telemetry) do
  defmodule :telemetry do
    def detach(_id), do: :persistent_term.erase(:handler)
    def attach_many(_id, events, function, config), do: :persistent_term.put(:handler, {events, function, config})

    def execute(event, measurements, metadata) do
      {events, function, config} = :persistent_term.get(:handler)
      if event in events, do: function.(event, measurements, metadata, config)
    end
  end
end

for application <- [:crypto, :inets], do: {:ok, _} = Application.ensure_all_started(application)
Code.require_file("config/spanledger_cantrip.ex")
{:ok, supervisor} = Supervisor.start_link([{Spanledger.Cantrip, url: url, token: token}], strategy: :one_for_one)

{events, _bindings} = Code.eval_file(events_file)
emit = fn {event, measurements, metadata} -> :telemetry.execute(event, measurements, metadata) end
{earlier, [last]} = Enum.split(events, -1)
Enum.each(earlier, emit)
# The last event comes when the test says so, and only the shutdown can send it.
IO.read(:line)
emit.(last)
Supervisor.stop(supervisor)
