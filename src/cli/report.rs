//! `pancolex report`.

use clap::Args;

use crate::error::{Error, Result};

/// Not written yet
#[derive(Args)]
pub(super) struct Arguments {}

impl Arguments {
    pub(super) fn run(self) -> Result<()> {
        Err(Error::Usage("`report` is not written yet".to_owned()))
    }
}
