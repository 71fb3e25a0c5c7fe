//! Errors that a driver leaves on the connection to the X server.

use std::process::Command;

use crate::support::Gpu;
use crate::window::desktop::Desktop;

#[test]
fn a_window_that_goes_while_a_frame_is_presented_ends_the_run_with_a_message() {
    let mut desktop = Desktop::new(Gpu::LAVAPIPE);
    desktop.write("destroyer.rs", include_str!("x11/destroyer.rs"));
    let library = desktop.path("destroyer.so");
    let built = Command::new("rustc")
        .args(["--edition=2024", "--crate-type=cdylib", "-o"])
        .args([&library, &desktop.path("destroyer.rs")])
        .output()
        .unwrap();
    assert!(built.status.success(), "{built:?}");
    desktop.preload = Some(library);
    desktop.start("view outline --size 64x48");
    desktop.ends_with(1);
    let output = desktop.output();
    assert!(output.contains("surface was lost"), "{output}");
}
