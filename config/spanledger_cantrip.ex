defmodule Spanledger.Cantrip do
  @moduledoc """
  Forwards Cantrip's `:telemetry` events to Spanledger. Put it in your supervision tree, before any entity:

      {Spanledger.Cantrip, url: "http://127.0.0.1:4318", token: System.get_env("SPANLEDGER_TOKEN")}

  It needs `:crypto`, `:inets` and `:ssl` in `extra_applications`.
  """
  use GenServer, shutdown: 15_000
  require Logger

  @names ~w(entity.start entity.stop turn.start turn.stop gate.start gate.stop code.eval bash.eval usage redact.hit
            fold.trigger ward.truncate ward.child_rejected child.start child.stop loom.persist_error compile_and_load)
  @flush_ms 250
  @max_waiting 10_000

  def start_link(options), do: GenServer.start_link(__MODULE__, options, name: __MODULE__)

  # This runs in the entity's process, so it only notes the time and hands the event on.
  def handle_event(event, measurements, metadata, _config),
    do: GenServer.cast(__MODULE__, {event, measurements, metadata, DateTime.utc_now()})

  @impl true
  def init(options) do
    Process.flag(:trap_exit, true)
    events = for name <- @names, do: [:cantrip | name |> String.split(".") |> Enum.map(&String.to_atom/1)]
    :telemetry.detach(__MODULE__)
    :ok = :telemetry.attach_many(__MODULE__, events, &__MODULE__.handle_event/4, nil)
    Process.send_after(self(), :flush, @flush_ms)
    {:ok, %{url: options[:url] || "http://127.0.0.1:4318", token: options[:token], lines: [], failing: false}}
  end

  @impl true
  def handle_cast({event, measurements, metadata, time}, state) do
    measurements = Map.replace_lazy(measurements, :duration, &System.convert_time_unit(&1, :native, :nanosecond))
    # With an id, a batch can be sent again, and two like events of one instant stay two.
    id = Base.encode16(:crypto.strong_rand_bytes(16))
    line = %{event: Enum.join(event, "."), event_id: id, ts: DateTime.to_iso8601(time)}
    line = json(Map.merge(line, %{measurements: measurements, metadata: metadata}))
    {:noreply, %{state | lines: [IO.iodata_to_binary([line, ?\n]) | state.lines]}}
  end

  @impl true
  def handle_info(:flush, state) do
    state = flush(state)
    Process.send_after(self(), :flush, @flush_ms)
    {:noreply, state}
  end

  def handle_info(_other, state), do: {:noreply, state}

  @impl true
  def terminate(_reason, state) do
    :telemetry.detach(__MODULE__)
    flush(state)
  end

  defp flush(%{lines: []} = state), do: state

  defp flush(state) do
    headers = if state.token, do: [{~c"authorization", ~c"Bearer #{state.token}"}], else: []
    tls = if String.starts_with?(state.url, "https"), do: [ssl: :httpc.ssl_verify_host_options(true)], else: []
    body = state.lines |> Enum.reverse() |> IO.iodata_to_binary()
    request = {~c"#{state.url}/v1/events", headers, ~c"application/x-ndjson", body}

    case :httpc.request(:post, request, [timeout: 5_000] ++ tls, []) do
      {:ok, {{_, 200, _}, _, _}} ->
        %{state | lines: [], failing: false}

      {:ok, {{_, status, _}, _, answer}} when status in 400..499 and status != 429 ->
        Logger.error("Spanledger refused #{length(state.lines)} events: #{answer}")
        %{state | lines: []}

      failure ->
        unless state.failing,
          do: Logger.warning("Spanledger takes no events, so the newest #{@max_waiting} wait: #{inspect(failure)}")

        %{state | lines: Enum.take(state.lines, @max_waiting), failing: true}
    end
  end

  defp json(nil), do: "null"
  defp json(value) when is_number(value) or is_boolean(value), do: to_string(value)
  defp json(value) when is_atom(value), do: json(Atom.to_string(value))

  defp json(value) when is_map(value) and not is_struct(value),
    do: [?{, Enum.map_intersperse(value, ?,, fn {key, inner} -> [json(key), ?:, json(inner)] end), ?}]

  defp json(value) when is_binary(value), do: [?", for(<<byte <- value>>, into: "", do: escape(byte)), ?"]
  defp json(value), do: json(inspect(value))

  defp escape(byte) when byte < 0x20 or byte in [?", ?\\], do: "\\u00" <> Base.encode16(<<byte>>)
  defp escape(byte), do: <<byte>>
end
