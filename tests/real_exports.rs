//! Text as real tools write it is read rightly, or refused by name with a way that works.

mod common;

use common::{Sandbox, reads, refuses};

#[test]
fn the_header_says_which_columns_are_the_ends() {
    for header in [
        "Id,Source,Target,Type",
        "row,user,item,n",
        "edge_id,src,dst,label",
        "timestamp,user_id,item_id,rating",
        "reviewId,userId,movieId,stars",
        "zeile,:START_ID,:END_ID,:TYPE",
    ] {
        reads("e.csv", format!("{header}\n7,ana,tea,x\n9,bo,jam,x\n"), "ana>tea|bo>jam")
            .says("--columns 1,2");
    }
    reads("e.tsv", "head\trelation\ttail\nana\tlikes\ttea\n", "ana>tea");
    reads("e.csv", "day,score,product,customer\nmon,1,tea,ana\n", "tea>ana");
    reads("e.csv", ",id,from,to\n0,7,1,2\n1,8,3,4\n", "1>2|3>4");
    reads("e.csv --columns 1,2", "Id,Source,Target\n7,ana,tea\n", "7>ana");
}

#[test]
fn the_first_two_columns_stay_where_nothing_clearly_beats_them() {
    for header in ["user,item,from,to", "plane,destination,origin,time", "drug,target,source,n"] {
        reads("e.csv", format!("{header}\na,b,c,1\n"), "a>b");
    }
    reads("e.csv", "movie,tag,user\na,b,1\n", "a>b").says("--columns 1,3");
    reads("e.csv", "wer,was,from,to\na,b,2020-01-02,2021-01-02\n", "a>b");
    for header in ["store,customer,product", "user,friend,item", "a,predicate,b"] {
        refuses("e.csv --header", format!("{header}\n1,2,3\n")).says("--columns 1,2");
    }
}

#[test]
fn a_relation_in_the_middle_is_not_an_end() {
    for (name, text) in [
        ("e.sif", "p53 x mdm2\n"),
        ("e.txt", "p53\tbinds\tmdm2\np53\tbinds\tbax\n"),
        ("e.txt", "p53 binds mdm2 bax\np53 binds atm\n"),
        ("e.txt", "a -> b\nb -> c\n"),
        ("e.csv", "1,has_part,2\n1,is_a,3\n2,is_a,4\n"),
        ("e.nt", "<a:1> <a:p> <a:2> .\n"),
    ] {
        refuses(name, text).says("--columns 1,3");
        let sandbox = Sandbox::with(name, text);
        sandbox.ok(&format!("compress {name} --columns 1,3"));
    }
    reads("e.tsv", "ana\tshoes\t5\nbo\tshoes\t4\n", "ana>shoes|bo>shoes");
    reads("e.tsv", "ana\ttea\tgood\nbo\ttea\tbad\n", "ana>tea|bo>tea");
}

#[test]
fn a_mark_inside_a_third_column_does_not_separate() {
    reads("e.txt", "u1 v9 48.85,2.35\nu2 v9 -33.9,151.2\n", "u1>v9|u2>v9");
    reads("e.txt", "ana tea (1,2)\nbo jam (3,4)\n", "ana>tea|bo>jam");
    reads("e.txt", "ana tea hot;sweet\nbo jam red\n", "ana>tea|bo>jam");
    reads("e.txt", "user item tags\nana tea hot,sweet\n", "ana>tea");
    reads("e.txt", "New York City,5\nSalt Lake City,6\n", "New York City>5|Salt Lake City>6");
    reads("e.txt", "2020-01-02 03:04:05 UTC,5\n", "2020-01-02 03:04:05 UTC>5");
    let unclear = "ana tea hot,sweet\nbo jam red,thick\n";
    refuses("e.txt", unclear).says("--delimiter");
    reads("e.txt --delimiter space", unclear, "ana>tea|bo>jam");
    reads("e.csv", unclear, "ana tea hot>sweet|bo jam red>thick");
}

#[test]
fn control_characters_separate_and_can_be_named() {
    let hive = "1\x01a, b\x012020-01-02 03:04\n2\x01c, d\x012020-01-02 03:05\n";
    reads("000000_0", hive, "1>a, b|2>c, d").says("Ctrl-A");
    for escape in ["\\x01", "\\001", "\\u0001", "^A"] {
        reads(&format!("e --delimiter {escape}"), hive, "1>a, b|2>c, d");
    }
    Sandbox::with("e", hive).fails(2, "compress e --delimiter \\x0a");
}

#[test]
fn networkx_files_are_read_as_it_writes_them() {
    let text = "ana tea {'w': 3, 'note': 'a, b'}\nbo tea {}\n";
    reads("e.edgelist", text, "ana>tea|bo>tea").says("of 1 row not stored");
    reads("e.edgelist --values", text, "ana>tea>{'w': 3, 'note': 'a, b'}|bo>tea>{}");
    reads("e.csv", "1,2,{'a': 1, 'b': 2}\n3,4,{'a': 1}\n", "1>2|3>4");
    reads("e.txt --strict", "1 2 {}\n3 4 {}\n", "1>2|3>4");
    refuses("e.txt", "Ana Lee tea {}\n").says("hold spaces");
    let opening = "#run.py -o x\n# GMT Mon Jan  2 03:04:05 2023\n# shop\n";
    for name in ["e.adjlist --strict", "e.txt"] {
        reads(name, format!("{opening}ana tea jam\ntea\n"), "ana>jam|ana>tea");
    }
    refuses("e.adjlist", format!("{opening}ana 1\ntea {{}}\n")).says("multiline");
}

#[test]
fn a_dense_matrix_is_refused_whatever_its_cells() {
    for text in [
        ",oak,elm,ash\nowl,4,0,9\njay,0,17,0\n",
        "bird,oak,elm,ash\nowl,4,0,9\njay,0,17,0\ntit,2,0,0\n",
        ",oak,elm,ash\nowl,4,3,9\njay,1,17,2\n",
        "gene,s1,s2,s3\ntp53,4,3,9\nmyc,1,17,2\n",
        ",oak,elm\nowl,True,False\njay,False,True\n",
        "0.25 0.5 0.1\n0.75 0.2 0.3\n",
        "0 3 0 1\n3 0 0 2\n0 0 0 7\n1 2 7 0\n",
        "userId,10,20,30\n1,4.5,,\n2,,3.5,\n3,1.5,,2.5\n",
    ] {
        refuses("e.txt", text).says("dense matrix");
    }
    reads("e.csv", "user,item,liked,seen\nana,1,0,0\nbo,0,0,1\n", "ana>1|bo>0");
    reads("e.txt", "0 0 5 0\n0 1 3 0\n1 0 4 1\n", "0>0|0>1|1>0");
    reads("e.txt", "p1 250.01 3 2\np2 401.9 1 1\n", "p1>250.01|p2>401.9");
    reads("e.txt", "1 7 0 0\n2 9 0 1\n3 8 0 0\n", "1>7|2>9|3>8");
    reads("e.txt", "1 0 5 90\n1 1 4 91\n2 0 0 92\n", "1>0|1>1|2>0");
}

#[test]
fn other_formats_are_named_and_the_advice_works() {
    for name in ["e.txt", "e.adj"] {
        refuses(name, "+1 4:0.5 11:2\n-1 2:1\n").says("libsvm");
        refuses(name, "2 9 3\n0,2 1:1 4:1\n1 2:1 8:0.5\n").says("libsvm");
        refuses(name, "WeightedAdjacencyGraph\n2\n1\n0\n1\n1\n5\n").says("Ligra");
    }
    reads("e.txt", "1 10:30 11:45\n2 10:35 12:00\n", "1>10:30|2>10:35");
    refuses("e.txt", "c a graph\np edge 2 1\ne 1 2\n").says("DIMACS");
    let lists = "3 2\n2 3\n1\n1\n";
    refuses("e.txt", lists).says("--skip 1").says("--from baskets");
    reads("e.txt --skip 1 --from baskets", lists, "0>2|0>3|1>1|2>1");
}

#[test]
fn gene_sets_have_a_description_that_is_no_gene() {
    let sets = "wnt\thttps://example.org/wnt\tAPC\tMYC\t\nrepair\tna\tATM\n";
    let edges = "repair>ATM|wnt>APC|wnt>MYC";
    reads("e.gmt", sets, edges).says("(\"description\") of 1 row not stored");
    refuses("e.txt", sets).says("--from gmt");
    reads("e.txt --from gmt", sets, edges);
    reads("e.gmt --values --strict", "s\tmy set\tA\tB\n", "s>A>my set|s>B>my set");
}

#[test]
fn counts_above_a_table_are_checked_and_skipped() {
    for counts in ["2\n9\n3\n", "9 3\n", "3\n"] {
        reads(
            "e.txt --strict --values",
            format!("{counts}1 9 4\n2 1 1\n2 5 1\n"),
            "1>9>4|2>1>1|2>5>1",
        );
    }
    reads("e.txt", "2 2 2\n1 2\n2 1\n", "1>2|2>1").says("counts");
    refuses("e.txt", "2\n9\n30\n1 9 4\n2 1 1\n").says("cut short").says("--skip 3");
    let unclear = "4 9 2\n1 9 4\n2 1 1\n";
    refuses("e.txt", unclear).says("--skip 1").says("--no-header");
    reads("e.txt --skip 1", unclear, "1>9|2>1");
    reads("e.txt --no-header", unclear, "1>9|2>1|4>9");
}

#[test]
fn a_row_dropped_on_a_weak_guess_is_a_loss_until_it_is_confirmed() {
    for (text, confirmed, edges) in [
        ("root,lobby\nu1,p1\nu2,p1\nu3,p2\n", "--header", "u1>p1|u2>p1|u3>p2"),
        ("ana,book\nbo,pen\n", "--header", "bo>pen"),
        ("1\t2\n#7\t8\n3\t4\n", "--comments yes", "1>2|3>4"),
        ("By,ana\n\nuser,item\n1,2\n3,4\n5,6\n", "--skip 1", "1>2|3>4|5>6"),
    ] {
        reads("e.txt -q", text, edges).says("warning").says(confirmed);
        refuses("e.txt --strict", text).says(confirmed);
        reads(&format!("e.txt --strict {confirmed}"), text, edges);
    }
    reads("e.adj -q", "1 2 3\n#4 5\n", "1>2|1>3").says("warning");
    reads("e.txt --strict", "#Nodes: 4\n# from to\n#src dst\n1 2\n", "1>2");
    let sandbox = Sandbox::with("e.adj", "1 2\n3\n");
    sandbox.ok("compress e.adj");
    sandbox.ok("decompress -q e.bigc").says("warning: 1 left vertex with no edge");
    sandbox.ok("decompress -q e.bigc -o e.docs").says("PISA refuses");
}

#[test]
fn a_stated_header_is_the_first_row() {
    reads("e.csv --header", "wer,was\n\nuser,item\n1,2\n3,4\n", "1>2|3>4|user>item");
    reads("e.csv --header", "Sales\nwer,was\nana,tea\n", "ana>tea");
    reads("e.txt --header", "my edge list\n1 2\n3 4\n", "1>2|3>4");
    reads("e.txt --header", "# user item\nana tea\n", "ana>tea");
    reads("e.csv --values=wie", "wer,was,wie\nana,tea,hot\n", "wer>was>wie|ana>tea>hot");
}

#[test]
fn json_lines_are_read_by_their_keys() {
    let text = "{\"u\": \"Zo\\u00eb\", \"i\": 7, \"r\": 4.50}\n\n{\"i\": \"x\", \"r\": null, \"u\": \"bo\"}\n";
    for name in ["e.jsonl", "e.json"] {
        refuses(name, text).says("--columns").says("\"u\", \"i\", \"r\"");
        reads(&format!("{name} --columns u,i"), text, "Zoë>7|bo>x").says("(\"r\") of 1 row");
    }
    reads("e --columns u,i --values --strict", text, "u>i>r|Zoë>7>4.50|bo>x>");
    let loose = "{\"u\": \"\\\" NaN\", \"i\": 1, \"r\": -Infinity}\r";
    reads("e --columns u,i --values", loose, "u>i>r|\" NaN>1>-Infinity");
    let gap = format!("{text}{{\"u\": 1}}\n");
    refuses("e --columns u,i", &gap).says("line 4:").says("--skip-incomplete");
    reads("e --columns u,i --skip-incomplete", &gap, "Zoë>7|bo>x").says("missing name");
    refuses("e --columns u,i", format!("{text}{{\"u\": 1,\n")).says("line 4:");
    refuses("e --columns u,i --values", "{\"u\":1,\"i\":2,\"l\":[3]}\n").says("\"l\" is nested");
    refuses("e.json", "[{\"u\": 1, \"i\": 2}]\n").says("JSON Lines");
}
