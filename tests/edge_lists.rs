//! Edge lists as people have them.

mod common;

use common::{Sandbox, many_edges, reads, refuses};

#[test]
fn separators_and_line_ends_are_detected() {
    for separator in ["\t", " ", "   ", ",", ", ", ";", "|", "::", " \t"] {
        for end in ["\n", "\r\n", "\r"] {
            reads("e.txt", format!("1{separator}2{end}{end}3{separator}40"), "1>2|3>40");
        }
    }
    reads("e.txt", "1 2\n3\t4\n5\t6\n", "1>2|3>4|5>6");
    reads("e.txt", "1;2;4,5\n3;4;0,5\n", "1>2|3>4");
    reads("e.txt", "1 2 {'a': 1, 'b': 2}\n3 4 {'a': 5, 'b': 6}\n", "1>2|3>4");
    reads("e.csv", "std::vec,alloc\nstd::io,core\n", "std::io>core|std::vec>alloc");
    reads("e.csv", "sep=;\n1,5;2\n", "1,5>2");
    reads("e.csv", "SEP=;\n1,5;2\n", "1,5>2");
    reads("e.edges", "% bip unweighted\n% 2 1 2\n1,1\n\n1,2\n", "1>1|1>2").says("KONECT");
    reads("e.txt --delimiter :", "1:2\n", "1>2");
    reads("e.txt", "a,b;c\nd,e;f\n", "a,b>c|d,e>f").says("--delimiter");
}

#[test]
fn names_come_back_as_typed() {
    reads("e.tsv", "007\t-0\n7\t+1\n", "007>-0|7>+1");
    reads("e.tsv", "10\t18446744073709551615\n-3\t5\n", "-3>5|10>18446744073709551615");
    reads("e.tsv", "Lee, Ann\tUp, Up\nBo Chan\tIt, Too\n", "Bo Chan>It, Too|Lee, Ann>Up, Up");
    reads("e.tsv", "ana \tc#\nana\t#rust\n", "ana>#rust|ana >c#").says("spaces");
    reads("e.csv --verbatim", "ana, \"x\"\n", "ana> \"x\"");
}

#[test]
fn ids_of_every_length_pass_the_fast_path_unchanged() {
    let ids = (0..20).flat_map(|digits| [10u64.pow(digits) - 1, 10u64.pow(digits)]);
    let mut ids: Vec<_> = ids.chain([(1 << 31) - 1, 1 << 31, (1 << 32) + 5, 12_345_678]).collect();
    ids.sort_unstable();
    let text: String = ids.iter().map(|id| format!("{id}\t{id}\n")).collect();
    assert_eq!(Sandbox::compressed(&text).ok("decompress g.bigc").text(), text);
    let padded = "1\t02\n01\t2\n1\t2x\n1\t2é\n5\t1234567\n";
    reads("e.tsv", padded, "01>2|1>02|1>2x|1>2é|5>1234567");
}

#[test]
fn a_late_name_makes_its_side_text_and_a_late_fault_has_its_line() {
    let text = many_edges(200_000);
    let sandbox = Sandbox::with("late.tsv", format!("{text}x9\t1\n"));
    sandbox.ok("compress late.tsv --level fast").says("\"x9\"");
    assert_eq!(sandbox.ok("neighbors late.bigc --left x9").text(), "1\n");
    assert_eq!(sandbox.ok("neighbors late.bigc --left 7 --count").text(), "50\n");
    for end in ["\n", "\r\n", "\r"] {
        refuses("e.tsv", format!("{text}5\n{text}6\n").replace('\n', end)).says("line 200001:");
    }
}

#[test]
fn a_header_needs_evidence() {
    reads("e.csv", "wer,was\n1,2\n", "1>2").says("header");
    reads("e.csv", "wer,was,note\nana,tea,4.5\n", "ana>tea").says("\"note\"");
    reads("e.tsv", "userId\tTrack Name\nana\tUp\n", "ana>Up");
    reads("e.tsv", "wer\twas\nu1\tt9\nu2\tt9\nu3\tt8\n", "u1>t9|u2>t9|u3>t8");
    reads("e.csv", "source,target\n", "");
    reads("e.tsv", "ana\ttea\nbo\tmilk\n", "ana>tea|bo>milk").says("--header");
    reads("e.csv", "user1,item1\nuser2,item2\n", "user1>item1|user2>item2");
    reads("e.csv", "user,tag\nuser,rust\nbo,go\n", "bo>go|user>rust|user>tag");
    reads("e.csv", "ana,B00005N5PF\nbo,12\n", "ana>B00005N5PF|bo>12");
    reads("e.csv", "ana,tea,NaN\nbo,milk,2\n", "ana>tea|bo>milk");
    reads("e.csv", "x,5\n1,6\n", "1>6|x>5");
    reads("e.csv", "1,2\nx,y\n3,4\n", "1>2|3>4|x>y");
    reads("e.csv --header", "0,1\n2,3\n", "2>3");
    reads("e.txt --header", "# from to\n2 3\n", "2>3");
    reads("e.csv --no-header", "user,item\n2,3\n", "2>3|user>item");
}

#[test]
fn titles_and_repeated_headers_are_skipped_and_said() {
    reads("e.csv", "Sales report,\n,\nuser,item\n1,2\n", "1>2").says("Sales report");
    reads("e.csv", "Exported,today\nBy,ana\n\nuser,item\n1,2\n3,4\n5,6\n", "1>2|3>4|5>6");
    reads("e.txt", "My edge list\n1 2\n3 4\n", "1>2|3>4").says("My edge list");
    reads("e.csv", "user,item\n1,2\n\u{feff}user,item\n3,4\n", "1>2|3>4").says("repeating");
    reads("e.txt --skip 1", "2 2 1\n1 2\n", "1>2");
}

#[test]
fn a_hash_is_a_comment_only_where_it_cannot_be_a_name() {
    reads("e.txt", "# From\tTo\n%\n1\t2\n#3\t4\n# the \"end\n", "1>2").says("3 lines skipped");
    reads("e.tsv", "#tax\tgene\n9606\t1\n", "9606>1");
    reads("e.tsv", "#rust\tana\n#go\tbo\n", "#go>bo|#rust>ana").says("--comments yes");
    reads("e.tsv", "# tags\nc\tana\n%off\tbo\n", "%off>bo|c>ana");
    reads("e.csv", "tag,user\n#rust,1\n#go,2\n", "#go>2|#rust>1");
    let unclear = "tea\tana\n% Arabica\tbo\n";
    refuses("e.tsv", unclear).says("line 2:").says("--comments");
    reads("e.tsv --comments no", unclear, "% Arabica>bo|tea>ana");
    reads("e.tsv --comments yes", unclear, "tea>ana");
    reads("e.txt", "# a long preamble\n".repeat(70_000) + "1,2\n", "1>2");
}

#[test]
fn comments_are_counted_though_detection_holds_only_the_first() {
    let text = "#\n".repeat(30_000) + "user;item\n1;2\n# more\n3;4\n";
    reads("e.txt", text, "1>2|3>4").says("30001 lines skipped as comments");
}

#[test]
fn quotes_are_syntax_in_csv_and_elsewhere_only_on_evidence() {
    reads("e.csv", "\"Lake, The\",\"Say \"\"Hi\"\"\"\n", "Lake, The>Say \"Hi\"");
    reads("e.tsv", "\"ana\"\t1\n\"bo\"\t2\n", "ana>1|bo>2").says("--quotes no");
    reads("e.tsv", "\"Lake, The\"\t1\nUp\t2\n", "Lake, The>1|Up>2");
    reads("e.txt", "\"Ann Lee\" 1\nbo 2\n", "Ann Lee>1|bo>2");
    reads("e.tsv", "\"Heroes\"\t1\nLow\t2\n", "\"Heroes\">1|Low>2").says("--quotes yes");
    reads("e.tsv", "\"Weird Al\" Y\t1\n", "\"Weird Al\" Y>1");
    reads("e.tsv", "\"open\t1\nvinyl 12\"\t2\n", "\"open>1|vinyl 12\">2");
    refuses("e.csv", "1,a\n2,\"b\n3,c\n").says("line 2:").says("never closed");
    refuses("e.csv", "1,a\n2,\"b\" c\n").says("line 2:").says("--quotes no");
}

#[test]
fn quoted_line_breaks_survive_the_cuts_between_chunks() {
    let rows: String =
        (0..60_000).map(|row| format!("{row},\"a\n{},\n\n\n\n\n\n\n\nb\"\n", row % 7)).collect();
    let sandbox = Sandbox::with("e.csv", format!("left,right\n{rows}"));
    sandbox.ok("compress e.csv --level fast");
    assert!(sandbox.ok("decompress e.bigc --to csv").bytes == sandbox.read("e.csv"));
}

#[test]
fn columns_are_picked_by_name_or_number() {
    let plays = "when,Track,listener\nmon,t9,u1\n";
    reads("e.csv --columns listener,track", plays, "u1>t9").says("\"when\"");
    reads("e.csv --columns 3,2", plays, "u1>t9");
    reads("e.txt --columns to,from", "# from to\n1 2\n", "2>1");
    reads("e.txt --columns 1,2", "1 2\n3 4 0.5\n", "1>2|3>4").says("not stored");
    reads("e.csv", ",user,item\n0,5,6\n1,7,8\n", "5>6|7>8");
    refuses("e.csv --columns user,track", plays).says("\"user\"").says("\"listener\"");
    refuses("e.csv --columns 1,4", plays).says("1 to 3");
}

#[test]
fn row_numbers_of_data_frames_are_not_vertices() {
    for header in [",0,1", ",wer,was", "\"\",\"V1\",\"V2\"", "Unnamed: 0,user,item", "wer,was"] {
        reads("e.csv", format!("{header}\n0,ana,tea\n1,bo,tea\n"), "ana>tea|bo>tea").says("header");
    }
    reads("e.csv", ",Unnamed: 0,user,item\n0,0,5,6\n1,1,7,8\n", "5>6|7>8");
    reads("e.csv", ",item\nana,tea\nbo,milk\n", "ana>tea|bo>milk");
    let from_r = "from to\n1 10 20\n2 11 21\n";
    reads("e.txt", from_r, "10>20|11>21");
    reads("e.txt --columns to,from", from_r, "20>10|21>11");
    reads("e.txt", "Two friends\n1 10 20\n2 11 21\n", "1>10|2>11");
    refuses("e.csv", ",5,6\n1,7,8\n2,7,9\n").says("--skip-incomplete");
}

#[test]
fn labels_that_nobody_chose_are_a_header() {
    for header in ["V1,V2", "_c0,_c1", "column0,column1", "0,1"] {
        reads("e.csv", format!("{header}\nana,tea\nbo,tea\n"), "ana>tea|bo>tea").says("header");
    }
    reads("e.tsv", "V1\tV2\nV2\tV3\nV3\tV4\n", "V1>V2|V2>V3|V3>V4");
    reads("e.csv", "0,1\n5,6\n7,8\n", "0>1|5>6|7>8").says("--header");
    reads("e.csv", "ana,book,5\nbo,pen,3\n", "ana>book|bo>pen");
}

#[test]
fn an_edge_that_is_spelled_like_the_header_is_kept_among_ids() {
    reads("e.csv --header", "0,1\n5,6\n0,1\n", "0>1|5>6");
    reads("e.csv --header", "0,1\nana,tea\nbo,tea\n0,1\ncy,jam\n", "ana>tea|bo>tea|cy>jam");
}

#[test]
fn a_long_row_may_follow_a_line_that_names_the_separator() {
    reads("e.csv", format!("sep=;\n1;2;{}\n3;4;y\n", "x".repeat(2 << 20)), "1>2|3>4");
}

#[test]
fn the_rules_and_row_counts_of_consoles_are_skipped() {
    for table in [
        " a | b\n---+---\n 1 | 2\n 3 | 4\n(2 rows)\n\n",
        "| a | b |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n",
        "+---+---+\n| a | b |\n+---+---+\n| 1 | 2 |\n| 3 | 4 |\n+---+---+\n",
        "a,b\n---,---\n1,2\n3,4\n\n(2 rows affected)\n",
        "a    b\n---  ---\n1    2\n3    4\n",
    ] {
        reads("e.txt", table, "1>2|3>4").says("rules");
    }
    reads("e.csv", "left,right\n---,---\n", "--->---");
}

#[test]
fn a_backslash_escapes_a_quote_where_doubling_cannot() {
    let books = "\"1\";\"0 6\\\"\"\n\"2\";\"\\\"04\\\"\"\n\"3\";\"c:\\\"\n\"4\";\"5\\\"\"\n";
    reads("e.csv", books, "1>0 6\"|2>\"04\"|3>c:\\|4>5\"").says("3 lines with \\\"");
    reads("e.csv", "1,\"a\\\"\"b\"\n", "1>a\\\"b");
}

#[test]
fn what_only_looks_like_an_edge_list_is_refused() {
    let dense = ",tea,milk,egg\nana,1,0,1\nbo,0,1,1\n";
    refuses("e.csv", dense).says("dense matrix");
    refuses("e.txt", "1 0 1 0\n0 1 1 0\n").says("dense matrix");
    reads("e.csv --columns 1,2", dense, "ana>1|bo>0");
    for line in ["(1, 2)\n", "[1, 2],\n", "('a', 'b')\n", "INSERT INTO t VALUES (1,2);\n"] {
        refuses("e.txt", line.repeat(2)).says("brackets");
    }
}

#[test]
fn a_reading_that_is_probably_not_meant_is_pointed_out() {
    reads("e.txt", "a x 5\nb x 6\nc x 7\n", "a>x|b>x|c>x").says("every right name");
    reads("e.csv", "id,u,i\n1,5,6\n2,7,8\n3,7,9\n", "1>5|2>7|3>7").says("number the rows");
    reads("e.txt", "3 2\n1 2\n2 3\n", "1>2|2>3|3>2").says("--skip 1");
    reads("e.tsv", "ana\ttea\nbo\t\\N\n", "ana>tea|bo>\\N").says("missing name");
    reads("e.tsv", "1\t2,3,4\n2\t5\n3\t6,7\n", "1>2,3,4|2>5|3>6,7").says("not a list");
}

#[test]
fn what_is_left_out_is_counted_or_refused() {
    let ratings = "user,item,rating\n1,2,5\n1,2,4\n3,4,\n";
    reads("e.csv --quiet", ratings, "1>2|3>4").says("of 2 rows not stored").says("1 repeated");
    refuses("e.csv --strict", ratings).says("rating");
    refuses("e.tsv --strict", "1\t2\n1\t2\n").says("repeated");
    reads("e.csv --strict", "1,2,\n3,4,\n,,\n", "1>2|3>4");
}

#[test]
fn malformed_lines_are_refused_with_the_way_out() {
    refuses("e.txt", "0 4 8 15\n1 23\n2 4 42\n").says("--from adjacency");
    refuses("e.csv", "user,film\n1,Up\n2,Lake, The\n3,It\n").says("line 3:").says("quotes");
    refuses("e.tsv", "1\t2\t5\n3\t\t6\n").says("line 2:").says("--skip-incomplete");
    reads("e.tsv --skip-incomplete", "1\t2\n\t6\n", "1>2").says("1 row with a missing name");
    refuses("e.txt", "1\n2\n").says("line 1:");
    refuses("e.txt", "{\"a\":1,\"b\":2}\n").says("JSON");
    refuses("e.txt", b"1 2\n3 \0\n").says("line 2:").says("NUL");
    refuses("e.tsv", format!("1\t{}\n", "x".repeat(70_000))).says("65535");
    refuses("e.tsv", "x".repeat(30 << 20)).says("16 MiB");
}

#[test]
fn a_wide_table_gives_its_edges_up_to_the_limits() {
    let table = |width: usize| {
        let labels: String = (2..width).map(|column| format!(",from{column}")).collect();
        format!("user,item{labels}\nana,tea{}\n", ",x".repeat(width - 2))
    };
    reads("e.csv", table(50_000), "ana>tea").says("\"from13\", …");
    refuses("e.csv --values", table(4099)).says("4097 value columns").says("4096");
    refuses("e.csv", table(262_145)).says("line 1:").says("262144 columns");
    let late = "1,2\n".repeat(2000) + "3,4" + &",5".repeat(262_143);
    refuses("e.csv --columns 1,2", late).says("line 2001:").says("262144 columns");
    refuses("e.csv --columns 1,4000000000", "").says("no column");

    let keys: String = (0..50_000).map(|key| format!(",\"k{key}\":1")).collect();
    let object = format!("{{\"user\":1,\"item\":2{keys}}}\n");
    reads("e.jsonl --columns user,item", &object, "1>2").says("\"k9\", \"k10\"");
    refuses("e.jsonl --columns user,item --values", &object).says("50000 value columns");
}

#[test]
fn encodings_are_marked_guessed_aloud_or_asked_for() {
    let text = "Zoë\t1\r\nbo\t2\r\n";
    for mark in ["", "\u{feff}"] {
        let units: Vec<u16> = format!("{mark}{text}").encode_utf16().collect();
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = units.iter().copied().flat_map(to_bytes).collect();
            reads("e.txt", &bytes, "Zoë>1|bo>2");
            refuses("e.txt", &bytes[..bytes.len() - 5]).says("line 2:");
        }
    }
    reads("e.txt", format!("\u{feff}{text}"), "Zoë>1|bo>2");
    reads("e.txt", b"Zo\xeb\t1\n", "Zoë>1").says("windows-1252");
    refuses("e.txt", b"Zo\xc3\xab\t1\nZo\xeb\t2\n").says("line 2:");
    refuses("e.txt", b"\xcc\xe8\xf0\t1\n").says("--encoding");
    reads("e.txt --encoding cp1251", b"\xcc\xe8\xf0\t1\n", "Мир>1");
    reads("e.txt --encoding shift_jis", b"\x83\x7c|1\n", "ポ>1");
}
