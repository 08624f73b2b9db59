//! `svmo methods`

use serde_json::{Value as Json, json};
use svmo::{Method, Parameter, Result, Task};

use crate::{console, show};

/// List the methods, or one method's parameters
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  svmo methods\n  svmo methods epsilon-svr")]
pub struct Methods {
    /// A method to describe
    name: Option<String>,
    /// Write JSON
    #[arg(long)]
    json: bool,
}

impl Methods {
    pub fn run(self) -> Result<()> {
        match (self.name.as_deref().map(svmo::method).transpose()?, self.json) {
            (Some(method), true) => console::print_json(&method_json(method)),
            (Some(method), false) => console::print(&describe(method)),
            (None, true) => console::print_json(&svmo::methods().map(method_json).collect()),
            (None, false) => console::print(&list()),
        }
    }
}

fn list() -> String {
    let row = |method: &Method| vec![method.name().into(), method.task().to_string(), method.summary().into()];
    let of_task = |task| svmo::methods().filter(move |method| method.task() == task);
    let methods = [Task::Classification, Task::Regression, Task::OneClass].into_iter().flat_map(of_task);
    show::table(&methods.map(row).collect::<Vec<_>>(), false)
}

fn describe(method: &Method) -> String {
    let entry = |parameter: &Parameter| {
        let default = parameter.default().map(|default| format!("; default {default}")).unwrap_or_default();
        format!("  --{}  ({}{default})\n      {}\n", parameter.name(), parameter.range(), parameter.help())
    };
    let entries: String = method.parameters().into_iter().map(entry).collect();
    format!("{} ({}): {} {}\n\n{entries}", method.name(), method.task(), method.summary(), method.describe_search())
}

fn method_json(method: &Method) -> Json {
    let entry = |parameter: &Parameter| {
        json!({
            "name": parameter.name(),
            "kind": format!("{:?}", parameter.kind()).to_lowercase(),
            "range": parameter.range(),
            "choices": parameter.choices(),
            "default": parameter.default(),
            "help": parameter.help(),
        })
    };
    let parameters: Json = method.parameters().into_iter().map(entry).collect();
    json!({ "name": method.name(), "task": method.task().to_string(), "summary": method.summary(), "parameters": parameters })
}
