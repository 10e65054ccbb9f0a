// SPDX-License-Identifier: GPL-2.0
// The start of the module that source/rust.c adds to a crate. It suits every edition, and no_std.

use super::*;
extern crate core as __core;

mod __ll {
    extern crate core;
    use self::core::convert::TryFrom;
    use self::core::default::Default;
    use self::core::marker::Sized;
    use self::core::mem::{self, MaybeUninit};
    use self::core::option::Option::{self, None, Some};
    use self::core::ptr;
    use self::core::result::Result;

    pub static mut lock: MaybeUninit<super::__Type> = MaybeUninit::zeroed();

    pub fn place() -> *mut super::__Type {
        ptr::addr_of_mut!(lock) as *mut super::__Type
    }

    /// What a thread keeps from one call to the next. The descriptor has the same in C.
    #[repr(C, align(128))]
    pub struct Own {
        guard: [u64; 15],
        tried: u64,
        node: [u64; 32],
        local: [u64; 64],
    }

    #[derive(Clone, Copy)]
    pub struct Thread {
        own: *mut Own,
        side: u32,
        pub me: i32,
        pub threads: i32,
    }

    /// The signature of a call, whose result has a type that cannot be written.
    pub type Call<R> = fn(&'static super::__Type, Thread) -> R;

    pub unsafe fn thread(state: *mut u8, me: i32, threads: i32, side: u32) -> Thread {
        Thread { own: (state.add(128) as *mut Own).add(me as usize), side, me, threads }
    }

    pub fn number<N: TryFrom<i32> + Number>(value: i32) -> N {
        N::try_from(value).ok().expect("the thread's number fits")
    }

    unsafe fn room<T, R>(at: *mut R) -> *mut T {
        const {
            assert!(
                mem::size_of::<T>() <= mem::size_of::<R>() && mem::align_of::<T>() <= 128,
                "a guard may have 120 bytes, a node 256, and --local 512; put it into a Box"
            )
        };
        at as *mut T
    }

    pub unsafe fn node<N: Default>(thread: Thread) -> &'static mut N {
        &mut *room(ptr::addr_of_mut!((*thread.own).node))
    }

    /// What --local declares.
    pub unsafe fn local<L>(thread: Thread) -> *mut L {
        room(ptr::addr_of_mut!((*thread.own).local))
    }

    /// Each round has a new one, as if it lay on the caller's stack.
    pub unsafe fn new_node<N: Default>(thread: Thread) -> &'static mut N {
        ptr::write(node(thread), N::default());
        node(thread)
    }

    // See lower/guards.c.
    unsafe extern "C" {
        fn __locklab_guard(at: *mut u8, side: u32) -> *mut u8;
        fn __locklab_clear_guard(at: *mut u8, size: usize);
    }

    unsafe fn guard_of<G>(thread: Thread) -> *mut G {
        let at: *mut G = room(ptr::addr_of_mut!((*thread.own).guard));

        __locklab_guard(at as *mut u8, thread.side) as *mut G
    }

    pub unsafe fn keep<G>(thread: Thread, guard: G) {
        ptr::write(guard_of(thread), guard)
    }

    unsafe fn take<G>(thread: Thread) -> G {
        let at: *mut G = guard_of(thread);
        let guard = ptr::read(at);

        __locklab_clear_guard(at as *mut u8, mem::size_of::<G>());
        guard
    }

    pub unsafe fn kept<G>(thread: Thread, _: Call<G>) -> G {
        take(thread)
    }

    unsafe fn drop_as<G>(thread: Thread) {
        mem::drop(take::<G>(thread))
    }

    /// It folds to a constant, so that guards of one type need no mark.
    fn differ<G, H>() -> bool {
        drop_as::<G> as unsafe fn(Thread) as *const u8
            != drop_as::<H> as unsafe fn(Thread) as *const u8
    }

    pub unsafe fn keep_tried<G, T: Tried>(thread: Thread, _: Call<G>, result: T) -> bool {
        match result.guard() {
            Some(guard) => keep(thread, guard),
            None => return false,
        }
        if differ::<G, T::Guard>() {
            (*thread.own).tried = 1;
        }
        true
    }

    pub unsafe fn drop_either<G, T: Tried>(thread: Thread, _: Call<G>, _: Call<T>) {
        if differ::<G, T::Guard>() && mem::replace(&mut (*thread.own).tried, 0) != 0 {
            drop_as::<T::Guard>(thread)
        } else {
            drop_as::<G>(thread)
        }
    }

    /// A try may give a guard where the lock gives none.
    pub unsafe fn keep_if_guard<T: Tried>(thread: Thread, result: T) -> bool {
        if const { !mem::needs_drop::<T::Guard>() } {
            return succeeds(result);
        }
        match result.guard() {
            Some(guard) => keep(thread, guard),
            None => return false,
        }
        (*thread.own).tried = 1;
        true
    }

    /// Gives whether there was one.
    pub unsafe fn drop_tried<T: Tried>(thread: Thread, _: Call<T>) -> bool {
        if const { mem::needs_drop::<T::Guard>() } && mem::take(&mut (*thread.own).tried) != 0 {
            drop_as::<T::Guard>(thread);
            return true;
        }
        false
    }

    pub fn succeeds<T: Tried>(result: T) -> bool {
        result.guard().map(mem::forget).is_some()
    }

    pub fn until<T: Tried>(it: &'static super::__Type, thread: Thread, call: Call<T>) -> T::Guard {
        loop {
            if let Some(guard) = call(it, thread).guard() {
                return guard;
            }
        }
    }

    pub const fn is_guard<G>(_: Call<G>) -> i64 {
        mem::needs_drop::<G>() as i64
    }

    pub const fn gives_guard<T: Tried>(_: Call<T>) -> i64 {
        mem::needs_drop::<T::Guard>() as i64
    }

    /// The result of a try.
    pub trait Tried: Sized {
        type Guard;
        fn guard(self) -> Option<Self::Guard>;
    }

    impl<G> Tried for Option<G> {
        type Guard = G;
        fn guard(self) -> Option<G> { self }
    }

    impl<G, E> Tried for Result<G, E> {
        type Guard = G;
        fn guard(self) -> Option<G> { self.ok() }
    }

    impl Tried for bool {
        type Guard = ();
        fn guard(self) -> Option<()> { self.then_some(()) }
    }

    pub trait Number {}

    macro_rules! numbers {
        ($($number:ty)*) => { $(
            impl Number for $number {}
            impl Tried for $number {
                type Guard = ();
                fn guard(self) -> Option<()> { (self != 0).then_some(()) }
            }
        )* };
    }

    numbers!(i8 u8 i16 u16 i32 u32 i64 u64 isize usize);
}
