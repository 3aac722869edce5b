"""Tables in the shapes that people export. Each is read, or says which option reads it."""

import pytest

from formats.advice import advised, attempt, content, leads_to

TRIANGLE = "a>b b>c c>a"
READ = {
    "knowledge graph.tsv": ("subject\tpredicate\tobject\na\tis\tb\nb\thas\tc\nc\tis\ta\n", TRIANGLE),
    "database.csv": (":START_ID,since,:END_ID,:TYPE\na,1,b,KNOWS\nb,2,c,KNOWS\nc,3,a,KNOWS\n", TRIANGLE),
    "streets.csv": ("osmid,u,v,length\n900,5,6,1.5\n901,6,7,2.5\n902,7,5,3\n", "5>6 6>7 7>5"),
    "provenance.csv": ("source,from,to\nsurvey,a,b\nsurvey,b,c\nphone,c,a\n", TRIANGLE),
    "hash header.tsv": ("#score\tnode1\tnode2\n0.9\ta\tb\n0.8\tb\tc\n0.7\tc\ta\n", TRIANGLE),
    "pandas.csv": (",0,1\n0,20,21\n1,21,22\n2,22,20\n", "20>21 21>22 22>20"),
    "cytoscape.sif": ("a binds b c\nb blocks c\nc binds a\n", "a>b a>c b>c c>a"),
    "networkx.adjlist": ("0 1 2\n1 2 0\n2 0 1\n", "0>1 0>2 1>2 1>0 2>0 2>1"),
    "matrix.csv": (",a,b,c\na,0,1,0\nb,0,0,2\nc,1,0,0\n", TRIANGLE),
    "matrix with trailing commas.csv": (",a,b,c,\na,0,1,0,\nb,0,0,2,\nc,1,0,0,\n", TRIANGLE),
    "bare matrix with trailing commas.csv": ("0,1,0,\n0,0,1,\n1,0,0,\n", "0>1 1>2 2>0"),
    "matrix with empty zeros.csv": (",a,b,c\na,,1,\nb,1,,\nc,1,,\n", "a>b b>a c>a"),
    "spaced matrix.txt": (" 0 1 2\n0 0 1 0\n1 0 0 1\n2 1 0 0\n", "0>1 1>2 2>0"),
    "star.txt": ("0 6 8 2 1\n" + "0 0 0 0 0\n" * 4, "0>1 0>2 0>3 0>4"),
    "numbered matrix.csv": ("70;80;90\n0.0;4.2;0.0\n0.0;0.0;7.2\n5.6;0.0;0.0\n", "70>80 80>90 90>70"),
    "spaced index.txt": (" target source\n0 b a\n1 c b\n2 a c\n", TRIANGLE),
    "floats.csv": ("source,target\n1,2.0\n2,3.0\n3,1.0\n", "1>2 2>3 3>1"),
    "exponents.txt": ("199999 2e+05\n200000 7\n", "199999>200000 200000>7"),
}
ADVISED = {
    "triples.tsv": ("a\tnear\tb\nb\tnear\tc\nc\tabove\ta\na\tabove\tc\n", f"{TRIANGLE} a>c"),
    "edge index.csv": ("0,1,2,3,4,0\n1,2,3,4,0,2\n", "0>1 1>2 2>3 3>4 4>0 0>2"),
    "weights.csv": ("0,2,0\n3,0,4\n5,0,0\n", "0>1 1>0 1>2 2>0"),
    "tags.txt": ("#a #b\nc #a\nc d\n", "#a>#b c>#a c>d"),
    "metadata.txt": ("<NODES> 3\t\t\n<END>\t\t\n~\tinit\tterm\n\t1\t2\n\t2\t3\n\t3\t1\n", "1>2 2>3 3>1"),
    "slashes.txt": ("// a ring, by hand\n// second remark\na b\nb c\nc a\n", TRIANGLE),
    "arrows.txt": ("a=>b\nb=>c\nc=>a\n", TRIANGLE),
    "named rows.csv": ("70,0,1,0\n80,0,0,1\n90,1,0,0\n", "70>80 80>90 90>70"),
    "positions.csv": ("0,1\n20,21\n21,22\n22,20\n", "20>21 21>22 22>20"),
}


def saved(folder, name, text, arcs):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name, content(arc.split(">") for arc in arcs.split())


@pytest.mark.parametrize("name", READ)
def test_read_at_once(name, tmp_path):
    path, wanted = saved(tmp_path, name, *READ[name])
    assert attempt(path).content == wanted


@pytest.mark.parametrize("name", ADVISED)
def test_the_other_reading_is_named_and_its_option_works(name, tmp_path):
    path, wanted = saved(tmp_path, name, *ADVISED[name])
    assert "(config: `" in attempt(path).said
    assert leads_to(wanted, path)
    assert all(attempt(path, **option).content for option in advised(attempt(path).said))


@pytest.mark.parametrize("rows_before", [3, 5000])
def test_an_option_is_offered_only_if_it_reads_the_refused_row(rows_before, tmp_path):
    path, before = (
        tmp_path / "g.csv",
        f"# Nodes: 9 Edges: {rows_before}\n" + "".join(f"{u},{u + 1}\n" for u in range(rows_before)),
    )
    path.write_text(before + "7,8,9,10\n", encoding="utf-8")
    assert advised(attempt(path).said) == [{"layout": "adjacency"}, {"columns": ("1", "2")}]
    path.write_text(before + ",8\n", encoding="utf-8")
    assert advised(attempt(path).said) == [{"layout": "edges"}]


def test_an_option_is_not_offered_against_one_that_was_given(tmp_path):
    (tmp_path / "g").write_text("a b\nb c\nd\n", encoding="utf-8")
    assert advised(attempt(tmp_path / "g", columns=("1", "2")).said) == [{"layout": "edges"}]


ROUTES = [(u, v) for u in range(4) for v in range(4) if u != v]


@pytest.mark.parametrize(
    ("row", "first_offer"),
    [
        ("line{k},7{k},gate{k},P{u},P{v}", ("4", "5")),
        ("line{k},Line {k} Ltd,1{u},1{v}", ("3", "4")),
        ("line{k},7{k},from{u},to{v}", ("3", "4")),
    ],
)
def test_columns_that_name_one_thing_twice_are_asked_about(row, first_offer, tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("".join(row.format(k=u % 2, u=u, v=v) + "\n" for u, v in ROUTES), encoding="utf-8")
    outcome = attempt(path)
    assert outcome.content is None and "10 of 12 rows would be dropped as repeats" in outcome.said
    offers = [offer["columns"] for offer in advised(outcome.said)]
    assert (offers[0], offers[-1]) == (first_offer, ("1", "2"))
    assert len(attempt(path, columns=first_offer).content.arcs) == len(ROUTES)


@pytest.mark.parametrize(
    ("tail", "head", "rest"),
    [
        ("p{u}", "p{v}", "room{room}"),
        ("nurse{u}", "patient{v}", "2024-01-{day:02}"),
        ("nurse{u}", "patient{v}", "{time},{later}"),
        ("nurse{u}", "patient{v}", "{kind}"),
        ("1{u}", "9{v}", "{time}"),
    ],
)
def test_a_log_of_repeated_contacts_is_read_without_a_question(tail, head, rest, tmp_path):
    rows = []
    for at, (u, v) in enumerate(ROUTES * 5):
        values = {"day": at % 28 + 1, "time": 5000 + at, "later": 5001 + at, "room": at % 7}
        values |= {"u": u, "v": v, "kind": "call" if at % 5 else "visit"}
        rows.append([part.format(**values) for part in (tail, head, rest)])
    (tmp_path / "g.csv").write_text("".join(",".join(row) + "\n" for row in rows), encoding="utf-8")
    assert attempt(tmp_path / "g.csv").content == content(row[:2] for row in rows)
