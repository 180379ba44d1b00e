import pytest

from pyaco import InputError, Instance

CLEAN = Instance([4, 2], [0, 1], [-8, -3])
BLOCKS = "data.000:\n1\n5 5 5\n\ncarl:\n15\n0\n\ndata.001:\n2\n0 4 8\n1 2 3\nschr:\n12\n1 2\n"
LSA = """<PROBLEMTYPE>
Lisa_ProblemType= { 1 / r_i / Lmax }
</PROBLEMTYPE>
<VALUES>
m= 1
n= 2
PT= {
 { 4 }
 { 2 }
}
SIJ= { { 1 } { 1 } }
RD= { 0 1 }
DD= { -8 -3 }
</VALUES>"""
XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE instance PUBLIC "" "LiSA.dtd">
<instance><problem><alpha env="1"/><beta release_times="yes"/><gamma objective="Lmax"/></problem>
<values m="1" n="2"><processing_times>{ { 4 } { 2 } }</processing_times>
<release_times>{ 0 1 }</release_times>
<due_dates>{ -8 -3 }</due_dates></values></instance>"""


@pytest.mark.parametrize(
    "content",
    ["0 4 8\n1 2 3", "2\n0 4 8\n1 2 3", "  2  3\r\n 0 4 8\r\n 1 2 3", "r,p,q\n0,4,8\n1,2,3"],
)
def test_rpq(read, content):
    assert read(content, format="rpq") == CLEAN


def test_named_instances(read):
    assert read(BLOCKS, instance="data.001") == read(BLOCKS, format="rpq", instance="001") == CLEAN


@pytest.mark.parametrize("content", [LSA, XML])
@pytest.mark.parametrize("format", [None, "lisa"])
def test_lisa(read, content, format):
    assert read(content, format=format) == CLEAN


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (BLOCKS, {}, "2 instances: data.000, data.001. Choose one with instance="),
        (BLOCKS, {"instance": "7"}, "no instance '7'"),
        (BLOCKS + BLOCKS, {}, "line 16: the name 'data.000' is repeated"),
        ("3\n0 4 8\n1 2 3", {"format": "rpq"}, "line 1: the job count"),
        ("2\n0 4 8\n1 2", {"format": "rpq"}, "line 3: .*missing"),
        ("2 3\n0 4 8\n1 2 3", {}, "format='rpq'"),
        (LSA.replace("1 / r_i / Lmax", "J / / Cmax"), {}, "line 2: .*'J / / Cmax'"),
        (LSA.replace("r_i", "r_i; pmtn"), {}, "pmtn"),
        (LSA.replace("m= 1", "m= 2"), {}, "line 5: .*machines"),
        (LSA.replace("{ 0 1 }", "{ 0 }"), {}, "line 12: the job count"),
        (LSA.replace("{ 0 1 }", "{ 0 -1 }"), {}, "line 12: .*negative"),
        (LSA.replace(" { 2 }", " { x }"), {}, "line 9: .*'x'"),
        (LSA.replace("DD=", "WI="), {}, "lack the due times"),
        (LSA.replace("{ 1 } { 1 }", "{ 1 } { 0 }"), {}, "no operation"),
        (XML.replace("Lmax", "Sum_Ci"), {}, "line 3: .*'1 / r_i / Sum_Ci'"),
        (XML.replace("<beta", '<beta preemption="yes"'), {}, "preemption"),
        (XML.replace('"LiSA.dtd"', '"LiSA.dtd" [<!ENTITY a "1">]'), {}, "line 2: XML entities"),
        (XML.replace('"LiSA.dtd"', '"LiSA.dtd" [<!ENTITY a SYSTEM "jobs.csv">]'), {}, "entities"),
        (XML.replace("{ 0 1 }", "{ 0 &a;1 }"), {}, "entities"),
        (XML[:-5], {}, "line 6: not valid XML"),
        ("<html></html>", {}, "not a LiSA file"),
    ],
)
def test_refusals(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)
