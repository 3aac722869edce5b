"""Tables in the shapes that people export. Each is read, or says which option reads it."""

import pytest

from formats.advice import attempt, content, leads_to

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
    "positions.csv": ("0,1\n20,21\n21,22\n22,20\n", "20>21 21>22 22>20"),
}


def saved(folder, name, text, arcs):
    (folder / name).write_text(text)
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
