//! What `svmo inspect` says of a data file.

use serde_json::{Value as Json, json};
use svmo::internal::io::outline;
use svmo::{Data, Result};

use crate::{console, show};

pub fn print(data: &Data, is_json: bool) -> Result<()> {
    let columns = outline(data).into_iter().zip(1usize..);
    if is_json {
        let column = |([name, role, reading], number): ([String; 3], usize)| json!({ "number": number, "name": name, "role": role, "reading": reading });
        return console::print_json(&json!({
            "rows": data.rows(),
            "features": data.features(),
            "columns": columns.map(column).collect::<Json>(),
            "notes": data.notes(),
        }));
    }
    let mut lines = vec![["column", "name", "role", "read as"].map(String::from).to_vec()];
    for ([name, role, reading], number) in columns {
        lines.push(vec![number.to_string(), format!("{:.40}", show::printable(&name)), role, reading]);
    }
    let body =
        if lines.len() > 1 { show::table(&lines, false) } else { "LIBSVM text: a label, then index:value\n".into() };
    console::print(&format!("{} rows, {} features\n{body}", data.rows(), data.features()))
}
