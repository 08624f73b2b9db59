use std::io::Write;

use serde_json::json;
use svmo::{Metric, Params};

use crate::{Desk, assert_says, common};

#[test]
fn two_commands_take_a_spreadsheet_to_text_predictions() {
    let desk = Desk::new();
    desk.run("svmo tune --plot search.svg train.csv model");
    let run = desk.run("svmo predict model test.csv");
    let test = desk.text("test.csv");
    let right =
        test.lines().skip(1).zip(run.out.lines()).filter(|(row, label)| row.ends_with(&format!(",{label}"))).count();
    assert!(right >= 90, "{right}");
    assert_says(&run.err, &format!("{right}.00%"));
    let counts = &desk.json("svmo predict model test.csv")["confusion"]["counts"];
    assert_eq!((0..3).map(|class| counts[class][class].as_u64().unwrap()).sum::<u64>(), right as u64);
    assert_says(&desk.text("search.svg"), "gamma");
    let support = desk.json("svmo inspect model")["support-vectors"].as_u64().unwrap() as usize;
    let circles = desk.run("svmo plot model train.csv").out.matches("<circle").count();
    assert_eq!(circles, 400 + support + 4, "rows, rings and the legend");
}

#[test]
fn tuning_on_defaults_does_well_on_svmguide1() {
    let Some(train) = common::public_text("svmguide1") else { return };
    let desk = Desk::new();
    desk.write("train", train);
    desk.write("test", common::public_text("svmguide1.t").unwrap());
    desk.run("svmo tune train model");
    assert!(desk.json("svmo predict model test")["metrics"]["accuracy"].as_f64().unwrap() >= 0.965);
}

#[test]
fn the_program_trains_and_validates_as_the_library_does() {
    let desk = Desk::new();
    let sample = common::wave(80, 3, 1);
    desk.write_sample("data", &sample);
    let words = "--method epsilon-svr --kernel polynomial --coef0 -0.5 --cost=2 --probability false --scale data";
    let params =
        Params::new("epsilon-svr").with("kernel", "polynomial").with("coef0", -0.5).with("cost", 2).with("scale", true);
    desk.run(&format!("svmo train {words} model"));
    let printed: Vec<f64> = desk.run("svmo predict model data").out.lines().map(|line| line.parse().unwrap()).collect();
    let model = svmo::fit(&sample.data(), &params).unwrap();
    assert_eq!(printed, model.predict(&sample.data()).unwrap().to_vec());
    let rmse = svmo::cross_validate(&sample.data(), &params, 4).unwrap().scores.get(Metric::Rmse).unwrap();
    let printed = desk.json(&format!("svmo cv --folds 4 {words}"))["metrics"]["rmse"].as_f64().unwrap();
    common::assert_close(&[printed], &[rmse], 1e-12);
    let first_row = &desk.json("svmo inspect model")["arrays"]["support-rows"]["values"][0][0];
    assert_eq!(first_row.as_f64().unwrap(), model.array("support-rows").unwrap()[(0, 0)] + 1.0);
    assert_says(&desk.run("svmo inspect model").out, "counting from 1");
    assert_says(&desk.run("svmo plot --x 2 model data").out, "feature 2");
}

#[test]
fn a_grid_takes_lists_ranges_and_powers() {
    let result =
        Desk::new().json("svmo tune --grid kernel=linear,rbf --grid cost=2^-1..2^3:2,0.1..0.3:0.1 test.csv model");
    let cells = result["cells"].as_array().unwrap();
    let costs: Vec<f64> = cells[..6].iter().map(|cell| cell["parameters"]["cost"].as_f64().unwrap()).collect();
    assert_eq!((cells.len(), costs), (12, vec![0.5, 2.0, 8.0, 0.1, 0.2, 0.3]));
    assert_eq!(result["model"]["parameters"]["scale"], json!(true));
    assert_eq!(result["model"]["parameters"]["cost"], result["best"]["parameters"]["cost"]);
}

#[test]
fn an_array_parameter_can_come_from_a_file() {
    let desk = Desk::new();
    desk.write("numbers", "# a matrix\r\n1, 2\r\n-3 4.5\r\n");
    let mut parameters = svmo::methods().flat_map(|method| method.parameters());
    let name = parameters.find(|parameter| parameter.kind() == svmo::Kind::Array).unwrap().name();
    let words = [format!("--{name}"), format!("@{}", desk.0.path().join("numbers").display()), "data".into()];
    let (params, rest) = svmo::testing::io::take_params(words.map(Into::into), &[]).unwrap();
    assert_eq!((params.get(name), rest), (Some(&vec![1.0, 2.0, -3.0, 4.5].into()), vec!["data".into()]));
}

#[test]
fn methods_come_from_the_registry() {
    let desk = Desk::new();
    assert_eq!(desk.run("svmo methods").out.lines().count(), svmo::methods().count());
    assert_says(&desk.run("svmo methods nu-svr").out, "--nu");
}

#[test]
fn packed_and_piped_data_give_the_same_model() {
    let desk = Desk::new();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(&desk.bytes("train.csv")).unwrap();
    let packed = gzip.finish().unwrap();
    desk.write("packed", &packed);
    desk.run("svmo train train.csv plain");
    let input = std::fs::File::open(desk.0.path().join("packed")).unwrap();
    assert!(desk.command("svmo train - piped").stdin(input).output().unwrap().status.success());
    assert_eq!(desk.bytes("piped"), desk.bytes("plain"));
    desk.run("xz -k train.csv");
    desk.run("svmo train train.csv.xz unpacked");
    assert_eq!(desk.bytes("unpacked"), desk.bytes("plain"));
    desk.write("cut", &packed[..packed.len() / 2]);
    assert_says(&desk.attempt("svmo train cut model").err, "cannot unpack cut");
}

#[test]
fn models_pass_to_and_from_libsvm() {
    let desk = Desk::new();
    desk.write_sample("data", &common::clouds(90, 3, 3, 2.0, 1));
    desk.run("svm-train -q data theirs");
    desk.run("svm-predict data theirs expected");
    desk.run("svmo convert theirs imported");
    for model in ["theirs", "imported"] {
        assert_eq!(desk.run(&format!("svmo predict {model} data")).out, desk.text("expected"));
    }
    assert!(desk.json("svmo inspect theirs")["fit"].is_null());
    desk.run("svmo train data ours");
    desk.run("svmo convert ours exported");
    desk.run("svm-predict data exported expected");
    assert_eq!(desk.run("svmo predict ours data").out, desk.text("expected"));
    desk.run("svmo train train.csv text");
    assert_says(&desk.attempt("svmo convert text refused").err, "its labels are text");
}

#[test]
fn names_stay_text_in_csv_and_svg() {
    let desk = Desk::new();
    let rows: String =
        (0..20).map(|row| format!("{row},{},{}\n", row % 3, ["=SUM(A1)", "\"<b>,&\""][row / 10])).collect();
    desk.write("odd.csv", format!("<script>,b,y\n{rows}"));
    desk.run("svmo train --probability odd.csv model");
    assert!(
        desk.run("svmo predict --probabilities model odd.csv")
            .out
            .starts_with("prediction,\"<b>,&\",'=SUM(A1)\n'=SUM(A1),")
    );
    assert!(desk.run("svmo predict model odd.csv").out.starts_with("=SUM(A1)\n"));
    let picture = desk.run("svmo plot model odd.csv").out;
    assert!(picture.contains("&lt;script&gt;") && !picture.contains("<script>") && !picture.contains("<b>"));
}

#[test]
fn folds_curves_and_refits_have_their_flags() {
    let desk = Desk::new();
    let result = desk.json("svmo cv --scale --time-ordered --folds 3 --predictions out.csv train.csv");
    assert_eq!((result["rows"].as_u64(), result["by-fold"].as_array().unwrap().len()), (Some(300), 3));
    assert!(result["spread"]["accuracy"].as_f64().unwrap() > 0.0);
    assert_eq!(desk.text("out.csv").lines().filter(|line| line.starts_with("3,")).count(), 100);

    let cold = desk.json("svmo train --scale train.csv model");
    let warm = desk.json("svmo train --scale --start-from model train.csv model");
    assert!(warm["fit"]["iterations"].as_u64().unwrap() < cold["fit"]["iterations"].as_u64().unwrap());
    assert_says(&desk.run("svmo plot --curve roc model test.csv").out, "false positive rate");
    assert_says(&desk.run("svmo plot --curve precision-recall model test.csv").out, "average precision");
}

#[cfg(target_os = "linux")]
#[test]
fn one_thread_also_reads_and_checks_the_data() {
    let desk = Desk::new();
    desk.write_sample("large", &crate::common::clouds(20_000, 30, 2, 9.0, 1));
    let mut child = desk
        .command("svmo train --threads 1 --kernel linear large model")
        .env("SVMO_NUM_THREADS", "4")
        .spawn()
        .unwrap();
    let tasks = format!("/proc/{}/task", child.id());
    // The main thread and the workers all have this name.
    let is_working =
        |task: &std::fs::DirEntry| std::fs::read(task.path().join("comm")).is_ok_and(|name| name == b"svmo\n");
    let mut most_threads = 0;
    while child.try_wait().unwrap().is_none() {
        most_threads = most_threads.max(std::fs::read_dir(&tasks).unwrap().flatten().filter(is_working).count());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    // The thread that waits for Ctrl-C has it too, until it names itself.
    assert!(child.wait().unwrap().success() && most_threads <= 2, "{most_threads}");
}
