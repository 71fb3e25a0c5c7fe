//! A library to preload. It destroys the window just as the driver puts a frame into it.

use std::ffi::{c_char, c_void};
use std::mem::transmute;

type Pointer = *mut c_void;
type PutImage =
    extern "C" fn(Pointer, u8, u32, u32, u16, u16, i16, i16, u8, u8, u32, Pointer) -> u32;

unsafe extern "C" {
    fn dlopen(name: *const c_char, flags: i32) -> Pointer;
    fn dlsym(library: Pointer, name: *const c_char) -> Pointer;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn xcb_put_image(
    connection: Pointer,
    format: u8,
    window: u32,
    context: u32,
    width: u16,
    height: u16,
    x: i16,
    y: i16,
    pad: u8,
    depth: u8,
    length: u32,
    data: Pointer,
) -> u32 {
    const RTLD_NOW: i32 = 2;
    // SAFETY: these are the signatures of XCB's functions, and the driver has loaded it.
    unsafe {
        let library = dlopen(c"libxcb.so.1".as_ptr(), RTLD_NOW);
        let destroy: extern "C" fn(Pointer, u32) -> u32 =
            transmute(dlsym(library, c"xcb_destroy_window_checked".as_ptr()));
        let check: extern "C" fn(Pointer, u32) -> Pointer =
            transmute(dlsym(library, c"xcb_request_check".as_ptr()));
        let put: PutImage = transmute(dlsym(library, c"xcb_put_image".as_ptr()));
        let destroyed = destroy(connection, window);
        let request = put(
            connection, format, window, context, width, height, x, y, pad, depth, length, data,
        );
        // Waiting for the server lets its error arrive before the driver can disown the request.
        check(connection, destroy(connection, window));
        check(connection, destroyed);
        request
    }
}
