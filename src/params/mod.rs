//! Parameters: what the caller sets by name, what a method declares, and the checked result.

mod declaration;
mod parameter;
mod settings;
mod spelling;
mod value;

pub(crate) use declaration::choices;
pub use declaration::{Choice, Declaration, Group, Readable};
pub use parameter::{HARD_MARGIN, Kind, Parameter, Units};
pub use settings::Settings;
pub use spelling::nearest_name;
pub use value::{Params, Value, canonical, shown, to_digits};
