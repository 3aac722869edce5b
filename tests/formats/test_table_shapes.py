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
    "matrix with trailing commas.csv": (",a,b,c,\na,0,1,0,\nb,0,0,2,\nc,1,0,0,\n", TRIANGLE),
    "bare matrix with trailing commas.csv": ("0,1,0,\n0,0,1,\n1,0,0,\n", "0>1 1>2 2>0"),
    "matrix with empty zeros.csv": (",a,b,c\na,,1,\nb,1,,\nc,1,,\n", "a>b b>a c>a"),
    "spaced matrix.txt": (" 0 1 2\n0 0 1 0\n1 0 0 1\n2 1 0 0\n", "0>1 1>2 2>0"),
    "star.txt": ("0 6 8 2 1\n" + "0 0 0 0 0\n" * 4, "0>1 0>2 0>3 0>4"),
    "spaced index.txt": (" target source\n0 b a\n1 c b\n2 a c\n", TRIANGLE),
    "floats.csv": ("source,target\n1,2.0\n2,3.0\n3,1.0\n", "1>2 2>3 3>1"),
    "exponents.txt": ("199999 2e+05\n200000 7\n", "199999>200000 200000>7"),
    "triples.tsv": ("a\tnear\tb\nb\tnear\tc\nc\tabove\ta\n", TRIANGLE),
    "tags.txt": ("#a #b\nc #a\nc d\n", "#a>#b c>#a c>d"),
    "metadata.txt": ("<NODES> 3\t\t\n<END>\t\t\n~\tinit\tterm\n\t1\t2\n\t2\t3\n\t3\t1\n", "1>2 2>3 3>1"),
    "year first.tsv": (
        "year\ti\tj\tn\n2001\tAl\tjury\t1\n2001\tBo\tjury\t2\n2002\tBo\tboard\t1\n",
        "Al>jury Bo>jury Bo>board",
    ),
    "periods.csv": ("boss,clerk,from,to\na,b,1990,1995\nb,c,1991,1999\nc,a,1995,2001\n", TRIANGLE),
    "titled.csv": ("Who knows whom\n\na,b\nb,c\nc,a\n", TRIANGLE),
    "ids.csv": ("n1,n2\nn3,n4\n", "n1>n2 n3>n4"),
    "comment in a cell.csv": ('from,to,text\na,b,"x\n# y"\n# a remark\nb,c,\nc,a,z\n', TRIANGLE),
    "ragged.txt": ("a b c d\nb c\nc\nd a\n", "a>b a>c a>d b>c d>a"),
    "two by two.csv": (",a,b\na,0,1\nb,0,0\n", "a>b"),
    "records.json": (
        '[{"to": "b", "from": "a"}, {"from": "b", "to": "c", "w": 1}, {"from": "c", "to": "a"}]',
        TRIANGLE,
    ),
    "lines.jsonl": ('{"source": 1, "target": 2.0}\n{"source": 2, "target": "007"}\n', "1>2 2>007"),
    "pairs.json": ("[[1, 2], [2, 3]]", "1>2 2>3"),
}
ASKED = {
    "unknown header.csv": ("boss,clerk\na,b\nb,c\nc,a\n", TRIANGLE),
    "repeated header.csv": ("boss,clerk\na,b\nboss,clerk\nb,c\nc,a\n", TRIANGLE),
    "isolated arc.csv": ("x,y\na,b\n", "x>y a>b"),
    "sizes.txt": ("3 2\n1 2\n2 3\n", "1>2 2>3"),
    "count.txt": ("3\n1 2\n2 3\n", "1>2 2>3"),
    "missing.csv": ("from,to\na,b\nb,NA\n", "a>b"),
    "countries.csv": ("from,to\nZA,NA\n", "ZA>NA"),
    "one tag.csv": ("from,to\n#a,b\nb,c\n", "#a>b b>c"),
    "misspelt.csv": ("target,sorce,w\nb,a,1\nc,b,1\n", "a>b b>c"),
    "two pairs.csv": ("source,target,from,to\nx,y,a,b\ny,x,b,c\n", "a>b b>c"),
    "classes.csv": ("a,b,red,blue\nb,c,blue,red\nc,a,red,red\n", TRIANGLE),
    "routes.csv": ("X,71,A,5,B,6\nX,71,B,6,C,7\nY,72,C,7,A,5\n", "A>B B>C C>A"),
    "edge index.csv": ("0,1,2,3,4,0\n1,2,3,4,0,2\n", "0>1 1>2 2>3 3>4 4>0 0>2"),
    "weights.csv": ("0,2,0\n3,0,4\n5,0,0\n", "0>1 1>0 1>2 2>0"),
    "slashes.txt": ("// a ring, by hand\n// second remark\na b\nb c\nc a\n", TRIANGLE),
    "arrows.txt": ("a=>b\nb=>c\nc=>a\n", TRIANGLE),
    "numbered matrix.csv": ("70;80;90\n0.0;4.2;0.0\n0.0;0.0;7.2\n5.6;0.0;0.0\n", "70>80 80>90 90>70"),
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


@pytest.mark.parametrize("name", ASKED)
def test_an_ambiguous_file_is_refused_with_the_option_that_reads_it(name, tmp_path):
    path, wanted = saved(tmp_path, name, *ASKED[name])
    assert attempt(path).content is None
    assert leads_to(wanted, path), attempt(path).said
