-- Makes wrk ask for the paths of a file in turn, and report as JSON.
local requests, sent = {}, 0

function init(arguments)
    for path in io.lines(arguments[1]) do
        requests[#requests + 1] = wrk.format(nil, path)
    end
end

function request()
    sent = sent + 1
    return requests[sent % #requests + 1]
end

function done(summary, latency)
    local errors = 0
    for _, count in pairs(summary.errors) do
        errors = errors + count
    end
    print(string.format('{"rate": %.2f, "p50_ms": %.2f, "p99_ms": %.2f, "kB": %.1f, "errors": %d}',
        summary.requests / summary.duration * 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3,
        summary.bytes / math.max(summary.requests, 1) / 1e3, summary.requests > 0 and errors or 1))
end
