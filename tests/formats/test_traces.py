"""One made-up trace, as each tool prints it."""

import gzip
import json

import pytest

import graphtomo
from graphtomo import InputError, InputNote, TooLargeError
from graphtomo.runtime import limits

A, B, C, END = "192.0.2.1", "192.0.2.9", "198.51.100.5", "203.0.113.7"
HOPS = ((A,), (), (B,), (C,))
WAY = list(enumerate([A, None, B, C, END], 1))


def lines(header, answered, silent):
    return header + "".join((answered if ip else silent).format(n=n, ip=ip) + "\n" for n, ip in WAY)


LINUX = lines(f"traceroute to {END} ({END}), 30 hops max\n", "{n:2}  {ip}  0.5 ms  0.4 ms *", "{n:2}  * * *")
TOOLS = {
    "linux": LINUX,
    "names": lines(
        f"traceroute to far ({END}), 30 hops max\n", "{n:2}  r{n}.example ({ip})  0.5 ms  0.4 ms", "{n:2}  * * *"
    ),
    "as numbers": lines(f"traceroute to {END} ({END})\n", "{n:2}  r ({ip}) [AS64500]  1.5 ms", "{n:2}  * * *"),
    "windows": lines(
        f"\r\nTracing route to far [{END}]\r\nover a maximum of 30 hops:\r\n\r\n",
        "{n:3}    <1 ms     2 ms     1 ms  r{n}.example [{ip}] \r",
        "{n:3}     *        *        *     Request timed out.\r",
    ),
    "german windows": lines(
        f"Routenverfolgung zu {END} über maximal 30 Hops\n\n",
        "{n:3}    <1 ms     2 ms     1 ms  {ip}",
        "{n:3}     *        *        *     Zeitüberschreitung der Anforderung.",
    ),
    "cisco": lines(
        f"Type escape sequence to abort.\nTracing the route to {END}\n\n",
        "{n:3} {ip} [MPLS: Label 17 Exp 0] 4 msec 4 msec 0 msec",
        "{n:3}  *  *  *",
    ),
    "junos": lines(
        f"traceroute to {END} ({END})\n", "{n:2}  {ip} ({ip})  0.5 ms\n     MPLS Label=3 CoS=0 TTL=1 S=1", "{n:2}  *"
    ),
    "tracepath": lines(" 1?: [LOCALHOST]    pmtu 1500\n", "{n:2}:  {ip}    0.1ms", "{n:2}:  no reply")[:-1]
    + " reached",
    "mtr": lines("HOST: here   Loss%   Snt\n", "{n:3}.|-- {ip}   0.0%   3", "{n:3}.|-- ???   100.0   3"),
    "mtr csv": lines(
        "Mtr_Version,Start_Time,Status,Host,Hop,Ip,Loss%\n",
        f"MTR.0.95,1,OK,{END},{{n}},{{ip}},0.00",
        f"MTR.0.95,1,OK,{END},{{n}},???,100.00",
    ),
    "mtr json": json.dumps(
        {"report": {"mtr": {"src": "here", "dst": END}, "hubs": [{"count": n, "host": ip or "???"} for n, ip in WAY]}}
    ),
    "scamper": json.dumps(
        {"type": "trace", "src": "here", "dst": END, "hops": [{"addr": ip, "probe_ttl": n} for n, ip in WAY if ip]}
    ),
    "perfsonar": json.dumps({"succeeded": True, "paths": [[{"ip": ip} if ip else {} for _, ip in WAY]]}),
}


def traces(path, **options):
    return list(graphtomo.read_measurements(path, **options).traces.traces)


@pytest.mark.parametrize("tool", TOOLS)
def test_each_tool_gives_the_same_trace_and_hop_count(saved, tool):
    path = saved(TOOLS[tool] + "\n" + TOOLS[tool], "here.txt")
    assert traces(path) == [("here", HOPS, END)] * 2
    assert list(graphtomo.read_measurements(path).entries()) == [["here", END, 5]] * 2


def test_atlas_leaves_out_late_replies_and_hop_255(saved):
    hops = [{"hop": n, "result": [{"from": ip} if ip else {"x": "*"}, {"from": A, "late": 1}]} for n, ip in WAY]
    arrived = {"prb_id": 7, "dst_addr": END, "result": hops}
    lost = arrived | {"result": [*hops[:3], {"hop": 255, "result": [{"from": END}]}]}
    assert traces(saved(json.dumps([arrived, lost]))) == [("probe7", HOPS, END), ("probe7", HOPS[:3], None)]


def test_paths_on_a_line_and_ipv6(saved):
    text = f"192.0.2.99 {A} * {B} {C} {END}\n2001:DB8::1 2001:db8:0::2 2001:db8::3\n"
    assert traces(saved(text)) == [("192.0.2.99", HOPS, END), ("2001:db8::1", (("2001:db8::2",),), "2001:db8::3")]


def test_a_trace_that_never_arrives_gives_links_and_no_distance(saved):
    lost = LINUX.replace(f" 5  {END}  0.5 ms  0.4 ms *\n", "".join(f"{n:2}  * * *\n" for n in range(5, 31)))
    data = graphtomo.read_measurements(saved(lost, "here"))
    assert (data.traces.traces, len(data)) == ((("here", HOPS, None),), 0)


def test_further_addresses_of_a_hop_and_a_loop(saved):
    forked = LINUX.replace(f"{B}  0.5 ms  0.4 ms *\n", f"{B}  0.5 ms 192.0.2.13  1.0 ms\n    192.0.2.17  2.0 ms\n")
    assert traces(saved(forked))[0].hops[2] == (B, "192.0.2.13", "192.0.2.17")
    looping = f"traceroute to {END} ({END})\n" + "".join(f"{n:2}  {(A, B)[n % 2]}  1.0 ms\n" for n in range(1, 31))
    assert traces(saved(looping, "here")) == [("here", ((B,), (A,)), None)]


def test_ping_says_what_it_assumes(saved):
    text = f"PING {END} ({END}) 56(84) bytes\n64 bytes from {END}: icmp_seq=1 ttl=60 time=1 ms\n1 packets transmitted\n"
    with pytest.warns(InputNote, match="TTL of 64, 128 or 255"):
        data = graphtomo.read_measurements(saved(text, "here.txt"))
    assert (list(data.entries()), len(data.traces)) == ([["here", END, 5]], 0)


def test_a_folder_names_sources_by_subfolder_or_file(saved, tmp_path):
    (tmp_path / "all" / "oslo").mkdir(parents=True)
    saved(LINUX, "all/oslo/monday.txt")
    saved(gzip.compress(LINUX.encode()), "all/rome.txt.gz")
    saved("Collected in May.", "all/README")
    names = saved(f"# ours\n{END} server www\n", "hosts")
    with pytest.warns(InputNote, match="1 file without traces skipped"):
        data = graphtomo.read_measurements(tmp_path / "all", names=names)
    assert list(data.entries()) == [["oslo", "server", 5], ["rome", "server", 5]]


def test_exact_tasks_and_saved_problems_say_what_they_leave_out(saved, tmp_path):
    data = graphtomo.read_measurements(saved(LINUX, "here"))
    with pytest.warns(InputNote, match="only hop counts from end to end"):
        assert len(graphtomo.solve(data).vertices) == 6
    with pytest.warns(InputNote, match="only hop counts from end to end"):
        graphtomo.write_problem(data, tmp_path / "hops.json")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LINUX.replace(B, "192.0.2.999"), r"line 4: '192.0.2.999' is not an address"),
        (LINUX.replace(" 3 ", "300 "), "line 4: there is no hop 300"),
        (TOOLS["scamper"][:-9], "line 1, column .* not valid JSON"),
        (TOOLS["scamper"].replace("probe_ttl", "x", 1), "line 1: .* 'probe_ttl' is missing"),
        (f"{A} {B} {C}\n{A} {B} {END}\n{A} x {C}\n", "line 3: 'x' is not an address"),
        (f"traceroute to {END} ({END})\n", "no hop of a trace"),
    ],
)
def test_damage_is_placed(saved, content, message):
    with pytest.raises(InputError, match=f"data.txt: .*{message}"):
        graphtomo.read_measurements(saved(content))


def test_names_need_traces_and_an_address_on_each_line(saved):
    with pytest.raises(InputError, match="--names is for traces"):
        graphtomo.read_measurements(saved("a,b,2\nb,c,3\n"), names=saved(f"{A} a\n", "hosts"))
    with pytest.raises(InputError, match="hosts: line 2: expected an address"):
        graphtomo.read_measurements(saved(LINUX), names=saved(f"{A} a\nb c\n", "hosts"))


def test_the_limit(saved, monkeypatch):
    monkeypatch.setattr(limits, "TRACES", 2)
    with pytest.raises(TooLargeError, match="traces so far is 3"):
        graphtomo.read_measurements(saved(LINUX * 3))
