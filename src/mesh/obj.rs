//! Wavefront OBJ files.

use super::Mesh;
use crate::error::Result;
use crate::input::{Reader, Source};

/// Where a loaded model lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placement {
    /// As the file says.
    AsWritten,
    /// Centred, and scaled so that its longest side is one unit.
    UnitCube,
}

pub fn load_obj(_reader: &mut Reader, _source: &Source, _placement: Placement) -> Result<Mesh> {
    todo!()
}
