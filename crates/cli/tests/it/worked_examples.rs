//! The numbers and tables of the textbooks, from the command line.

use serde_json::{Value, json};

use crate::Dir;

/// The JSON of `varfix code`, where chain.csv has P(0|0) = 0.9 and P(0|1) = 0.4.
pub(crate) fn code(line: &str) -> Value {
    let dir = Dir::with("chain.csv", "state,0,1\n0,0.9,0.1\n1,0.4,0.6\n");
    dir.json(&format!("code {line} --format json"))
}

/// One field of every word, joined by spaces.
pub(crate) fn column(code: &Value, field: &str) -> String {
    let words = code["words"].as_array().unwrap().iter();
    words.map(|word| word[field].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub(crate) fn close(found: &Value, expected: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn prefix_codes() {
    let table = [
        ("huffman --probs .2,.4,.2,.1,.1", "10 00 11 010 011", 2.1219, 2.2),
        ("huffman --probs .5,.2,.15,.1,.05", "0 11 100 1010 1011", 1.9232, 1.95),
        (
            "shannon-fano --probs .25,.2,.15,.15,.1,.1,.05",
            "11 10 011 010 001 0001 0000",
            2.6660,
            2.7,
        ),
        ("shannon-fano --probs 1/4,1/4,1/8,1/8,1/8,1/8", "11 10 011 010 001 000", 2.5, 2.5),
        ("huffman --probs 8,4,2,1,1 --max-length 3", "0 100 101 110 111", 1.875, 2.0),
        ("huffman --probs 4,2,1,1 --canonical", "0 10 110 111", 1.75, 1.75),
        ("shannon --probs 4,2,1,1 --canonical=reverse", "1 01 001 000", 1.75, 1.75),
        ("huffman --probs 1,1,1 --radix 3", "0 1 2", 1.5850, 1.5850),
    ];
    for (line, words, entropy, rate) in table {
        let code = code(line);
        assert_eq!(column(&code, "code"), words, "{line}");
        close(&code["entropy"], entropy, 1e-4);
        close(&code["rate"], rate, 1e-4);
        close(&code["efficiency"], entropy / rate, 1e-4);
    }
    close(&code(table[0].0)["variance"], 0.16, 1e-12);
    assert_eq!(code("huffman --text BILL_BEATS_BEN.")["total_length"], 48);
}

#[test]
fn english_letters_are_normalised_with_a_note() {
    let letters = ".0575,.0128,.0263,.0285,.0913,.0173,.0133,.0313,.0599,.0006,.0084,.0335,.0235,.0596,\
                   .0689,.0192,.0008,.0508,.0567,.0706,.0334,.0069,.0119,.0073,.0164,.0007,.1928";
    let line = format!("huffman --probs {letters}");
    close(&code(&line)["entropy"], 4.1089, 1e-4);
    close(&code(&line)["rate"], 4.1454, 1e-4);
    Dir::new().fails(&format!("code {line}"), 0, "sum to 1.0002, not 1");
}

#[test]
fn longer_blocks_are_not_always_better() {
    for (block, rate) in (1..).zip([1.0, 0.905, 0.9087, 0.8918, 0.8890]) {
        let code = code(&format!("huffman --probs .7,.3 --block {block}"));
        close(&code["rate"], rate, 1e-4);
        close(&code["shannon_bound"][1], 0.8813 + 1.0 / f64::from(block), 1e-4);
    }
    close(
        &code("huffman --from chain.csv --block 3")["block_entropy"],
        0.7219 + 2.0 * 0.5694,
        2e-4,
    );
}

#[test]
fn decodability() {
    let check = |words: &str, status| {
        let run =
            Dir::new().command(format!("check --json {words}").split(' ')).assert().code(status);
        serde_json::from_slice::<Value>(&run.get_output().stdout).unwrap()
    };
    assert_eq!(check("0 10 010", 1)["parses"], json!([["0", "10"], ["010"]]));
    assert_eq!(check("0 01", 0)["prefix_free"], false);
    assert_eq!(check("0 10 11", 0)["prefix_free"], true);
    let over = check("0 01 11 101", 1);
    assert_eq!((&over["ambiguous"], &over["kraft_sum"]), (&json!("0101"), &json!(1.125)));
    assert_eq!(check("0 1 20 21", 0)["kraft_sum_exact"], "8/9");
    assert_eq!(check("--dictionary AAA ABA AB B", 1)["unparsable"], "AAB");
    assert_eq!(check("--dictionary a aa b c", 0)["prefix_free"], false);
}

#[test]
fn dictionaries() {
    for (line, words, length, rate) in [
        ("tunstall --probs .7,.3 --bits 2", "aaa aab ab b", 2.19, 0.9132),
        ("tunstall --probs .7,.3 --bits 3", "aaaaa aaaab aaab aab aba abb ba bb", 3.2831, 0.9138),
        ("tunstall --probs .7,.2,.1 --bits 3", "aaa aab aac ab ac b c", 2.19, 1.3699),
        ("tunstall --probs .7,.2,.1 --bits 2", "a b c", 1.0, 2.0),
        ("plural --probs .7,.2,.1 --bits 2 --trees 1", "a b c aa", 1.40496, 2.0 / 1.40496),
    ] {
        let code = code(line);
        assert_eq!(column(&code, "source"), words);
        close(&code["expected_length"], length, 1e-4);
        close(&code["rate"], rate, 1e-4);
    }
    close(&code("tunstall --probs .7,.3 --bits 2")["word_endings"]["b"], 0.657, 1e-12);
    close(&code("tunstall --probs .7,.2,.1 --bits 3")["efficiency"], 0.8444, 1e-4);
}

#[test]
fn tunstall_as_the_dictionary_grows() {
    for (bits, figures) in [
        (8, [6.6493, 6.6554, 1.2031, 1.9806]),
        (12, [10.1187, 10.1179, 1.1859, 1.5997]),
        (16, [13.5751, 13.5760, 1.1786, 1.4599]),
        (20, [17.0333, 17.0339, 1.1742, 1.3872]),
    ] {
        let code = code(&format!("tunstall --probs .7,.2,.1 --bits {bits} --summary"));
        assert_eq!(code["word_count"], (1 << bits) - 1);
        let keys = ["expected_length", "renewal_expected_length", "rate", "max_rate"];
        keys.iter().zip(figures).for_each(|(key, expected)| close(&code[key], expected, 1e-4));
    }
}

#[test]
fn a_tree_per_state() {
    for (bits, rate) in [(2, 0.8035), (4, 0.635), (8, 0.597), (12, 0.587)] {
        close(&code(&format!("markov --from chain.csv --bits {bits}"))["rate"], rate, 0.002);
    }
    let code = code("markov --from chain.csv --bits 8");
    close(&code["entropy"], 0.5694, 1e-4);
    close(&code["order0_entropy"], 0.7219, 1e-4);
    close(&code["stationary"]["0"], 0.8, 1e-12);
    close(&code["word_starts"]["0"], 0.43, 0.01);
}

#[test]
fn universal_dictionaries() {
    let table = [(9, 3, 190, [1.0458, 0.9634, 0.7116]), (16, 4, 23_186, [1.0483, 0.9419, 0.6149])];
    for (bits, resolution, words, rates) in table {
        for (weights, rate) in ["5,5", "7,3", "9,1"].into_iter().zip(rates) {
            let code = code(&format!("universal --probs {weights} --bits {bits} --summary"));
            assert!(code["resolution"] == resolution && code["word_count"] == words);
            close(&code["ideal_rate"], rate, 1e-4);
        }
    }
}

#[test]
fn the_dictionary_free_coder() {
    for (weights, rates) in [
        ("7,3", [0.9347, 0.8919, 0.9069, 0.8865]),
        ("9,1", [0.5652, 0.4962, 0.5127, 0.4837]),
        ("99,1", [0.1269, 0.0918, 0.0991, 0.0883]),
    ] {
        for (options, rate) in
            ["8 --printed-rule", "8", "16 --printed-rule", "16"].iter().zip(rates)
        {
            let line = format!("dictionary-free --probs {weights} --summary --bits {options}");
            close(&code(&line)["rate"], rate, 0.003);
        }
    }
}
