use super::docs::{blocks, fill};
use super::{Axis, Bound, Plot, Report, Table, Verdict, csv, html, row, text};
use crate::bench::Bench;
use crate::json::load;
use crate::units::{figure, parse_size, size};

const HOSTILE: &str = "=<script>alert(\"&\")</script>|\x1b";

fn report(text: &str) -> Report {
    let mut table = Table::new("Times", format!("Of {text}."), &["name", "ms", "pages"]);
    table.push(row![text, 0.012345, 1234u64]);
    table.push(row!["other", f64::NAN, None::<u64>]);
    let mut plot = Plot::new(text, Axis::named(vec![text.into()]), Axis::log("ms"));
    plot.add(text, 0.0, 2.0);
    plot.add("nothing to show", 0.0, 0.0);
    Report { tables: vec![table], plots: vec![plot], ..Report::new("trial", text).method(text) }
}

#[test]
fn users_text_stays_text() {
    let report = report(HOSTILE);
    let page = html::page(&report).unwrap();
    assert!(!page.contains("<script") && !page.contains('\x1b'));
    assert_eq!(page.matches("&lt;script&gt;").count(), 8);
    assert!(csv::csv(&report.tables[0]).contains("\r\n\"'=<script>alert(\"\"&\"\")</script>|\x1b\",0.012345,1234\r\n"));
    assert!(!text::terminal(&report.tables[0]).contains('\x1b'));
    assert!(text::markdown(&report.tables[0]).contains(r"\</script\>\|"));
}

#[test]
fn a_saved_report_comes_back_and_replaces_the_files_of_the_last() {
    let folder = tempfile::tempdir().unwrap();
    let bench = Bench::inside(folder.path());
    report("First").save(&bench).and_then(|()| report("Second").save(&bench)).unwrap();
    let files = std::fs::read_dir(bench.results.join("trial")).unwrap();
    let mut names: Vec<_> = files.map(|file| file.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["report.html", "report.json", "second.svg", "times.csv"]);
    let saved: Report = load(&bench.results.join("trial/report.json")).unwrap().unwrap();
    assert_eq!(saved.tables[0].rows, report("Second").tables[0].rows);
}

#[test]
fn only_marked_places_change() {
    let blocks = blocks(&[report("Plain")]).unwrap();
    let page = |inside: &str| {
        format!(
            "before\n<!-- bench:trial/times -->\n{inside}<!-- /bench -->\n<!-- bench:unsaved -->\nkept\n<!-- /bench -->\nafter"
        )
    };
    let filled = page(
        "\n*Times.* Of Plain.\n\n| name | ms | pages |\n|---|--:|--:|\n| Plain | 0.0123 | 1,234 |\n| other | - | - |\n\n",
    );
    assert_eq!(fill(&page("old\n"), &blocks).unwrap().0, filled);
    assert_eq!(fill(&filled, &blocks).unwrap().0, filled);
    let unclosed = format!("<!-- bench:trial -->\n{filled}");
    assert!(fill(&unclosed, &blocks).is_err_and(|error| error.to_string().contains("line 1")));
}

#[test]
fn a_target_is_met_only_by_a_measurement() {
    let met = |value: f64, bound| Verdict::table(&[Verdict::new("", "", value, bound)]).rows[0][4].to_string();
    assert_eq!([15.0, 14.99, f64::NAN].map(|value| met(value, Bound::AtLeast(15.0))), ["yes", "no", "not measured"]);
    assert_eq!([1.2, 1.21].map(|value| met(value, Bound::AtMost(1.2))), ["yes", "no"]);
}

#[test]
fn sizes_and_figures_read_as_people_write_them() {
    assert_eq!(
        ["10MB", "64mib", "1.5kB", "77"].map(|text| size(parse_size(text).unwrap())),
        ["10MB", "64MiB", "1500B", "77B"]
    );
    assert!(["", "MB", "0", "-1", "1e30", "3 parsecs"].iter().all(|text| parse_size(text).is_err()));
    assert_eq!(
        [0.0, 0.012345, 9.999, 99.99, 1234.6, -2.5].map(figure),
        ["0", "0.0123", "10.0", "100", "1,235", "-2.50"]
    );
}

#[test]
fn the_worst_row_decides_a_target() {
    let worst = |bound| {
        let rows = [("low", Some(0.5)), ("unmeasured", None), ("high", Some(2.0))];
        let verdict = Verdict::worst("", rows.map(|(name, value)| (name.to_owned(), value)), bound);
        let row = &Verdict::table(&[verdict]).rows[0];
        format!("{} {}", row[1], row[4])
    };
    assert_eq!([worst(Bound::AtLeast(1.0)), worst(Bound::AtMost(3.0))], ["low no", "high yes"]);
}
