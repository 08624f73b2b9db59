//! Parameters: what the caller sets by name, what a method declares, and the checked result.

mod parameter;
mod settings;
mod value;

pub use parameter::{Kind, Parameter};
pub use settings::{Settings, nearest_name};
pub use value::{Params, Value, canonical};
