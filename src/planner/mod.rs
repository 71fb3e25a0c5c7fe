//! From a scene at one moment to the steps of a frame: views, ordering, and who owns which bits.
//!
//! It knows no technique. It is given a list of [`Effects`], and calls them as [`view`] describes.

pub mod bits;
pub mod coplanar;
mod decals;
mod depth_complexity;
mod depth_tiles;
mod drawn;
mod encoder;
mod footprint;
mod frustum;
mod instance;
mod lights;
pub mod occlusion;
mod pending;
mod posed;
mod projected;
mod queue;
mod raster;
mod shading;
mod solid;
pub mod strokes;
mod surface;
mod trimmed;
mod view;
mod view_tree;
mod world;

pub use depth_complexity::layer_rects;
pub use depth_tiles::{Bound, DepthTiles, SNAP, TileGrid, TileSize};
pub use drawn::{Drawn, LastMesh, sides_drawn, triangles_in_sight};
pub use encoder::Encoder;
pub use footprint::{Footprint, Rows, ScreenTriangle, change_within};
pub use frustum::{Frustum, NESTED_NEAREST_DEPTH, ViewMask};
pub use instance::{MeshInstance, corners_of, plane_span, to_local};
pub use lights::PosedLight;
pub use pending::{DepthRole, PendingStep, Receiver};
pub use posed::{PosedObject, PosedShape};
pub use queue::Drawable;
pub use solid::Solid;
pub use surface::{SurfacePass, joined};
pub use view::{Effect, Effects, Phase};
pub use view_tree::{ViewNode, ViewTree, nearest_opening};
pub use world::World;
