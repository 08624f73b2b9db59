//! ARFF by Weka's own rules.

use crate::common::assert_close;
use crate::{assert_refused, class_names, features, read};

fn dated(pattern: &str, cell: &str) -> String {
    format!("@relation r\n@attribute day date {pattern}\n@attribute class {{a}}\n@data\n'{cell}',a\n")
}

#[test]
fn dates_follow_their_pattern() {
    // 2021-08-16 is day 18,855, as `date -ud 2021-08-16 +%s` over 86,400 says.
    for (pattern, cell, days) in [
        ("", "2021-08-16T06:00:00", 18_855.25),
        ("yy-MM-dd", "21-08-16", 18_855.0),
        ("yyyy-dd-MM % odd", "1970-02-01", 1.0),
        ("yyyyMMddHH", "2021081618", 18_855.75),
        ("\"yyyy-MM-dd'T'HH:mmZ\"", "2021-08-16T18:00+0600", 18_855.5),
        ("'EEE, d MMM yyyy h:mm a'", "Mon, 16 Aug 2021 6:00 PM", 18_855.75),
        ("yyyy.D", "1970.33", 32.0),
    ] {
        assert_close(&features(&read(dated(pattern, cell), &[]))[0], &[days], 1e-9);
    }
    assert_refused(dated("yy-MM-dd", "16/08/21"), "line 5: '16/08/21' does not fit the date pattern of 'day'");
    assert_refused(dated("yyyy-ww", "2021-33"), "the letter w");
}

#[test]
fn escapes_and_comments() {
    let text = r"@relation r % one
@attribute 'baker\'s share' numeric % {two}
@attribute class {'50\%', 'a\\b', 'c\td', 'e % f'} % it's {three}
@data % four
1,'50\%'% it's five
2,'a\\b' %six
{0 3, 1 'c\td'} % {seven}
4,'e % f'
";
    let data = read(text, &[]);
    assert_eq!(features(&data), [[1.0], [2.0], [3.0], [4.0]]);
    assert_eq!(class_names(&data), ["50%", "a\\b", "c\td", "e % f"]);
    assert_eq!(read(text, &[("label", "baker's share")]).labels().unwrap(), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn the_class_stands_before_the_counts_of_words() {
    let words = "@attribute offer numeric\n@attribute target numeric\n@attribute zoo numeric\n@data\n";
    for (relation, rows) in [("r", "{1 2}\n{0 spam,2 1}\n"), ("r-StringToWordVector", "ham,2,0,0\nspam,0,1,0\n")] {
        let data = read(format!("@relation {relation}\n@attribute kind {{ham,spam}}\n{words}{rows}"), &[]);
        assert_eq!((class_names(&data), data.features()), (vec!["ham", "spam"], 3));
    }
}

#[test]
fn a_small_sparse_file_cannot_stand_for_a_vast_table() {
    let attributes: String = (0..3000).map(|column| format!("@attribute a{column} {{p,q}}\n")).collect();
    assert_refused(format!("@relation r\n{attributes}@data\n{}", "{}\n".repeat(10_000)), "for each byte of the file");
}
