//! Gives the programs that tests start the usual signals, whatever the tests themselves inherited.

use std::sync::{Arc, Once};

use nix::sys::signal::{SigSet, Signal};

/// A child inherits the signals that its parent ignores or blocks, and bash cannot even trap an
/// ignored one. A background job ignores SIGINT and SIGQUIT, and `nohup` ignores SIGHUP. A signal
/// that the parent *handles* starts afresh in the child, so each gets a handler that does the usual.
pub fn restore() {
    const SIGNALS: [Signal; 4] = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP, Signal::SIGQUIT];
    static HANDLED: Once = Once::new();
    HANDLED.call_once(|| {
        for signal in SIGNALS {
            let always = Arc::new(true.into());
            signal_hook::flag::register_conditional_default(signal as i32, always).unwrap();
        }
    });
    SigSet::all().thread_unblock().unwrap();
}

#[test]
fn ctrl_c_reaches_a_script_though_the_tests_start_with_it_ignored() {
    let mut bash = crate::support::command("bash");
    bash.args(["-c", r#"trap '' INT TERM; exec "$@""#, "bash"])
        .arg(std::env::current_exe().unwrap());
    let output = bash.args(["--exact", "signals::a_script_can_trap_ctrl_c"]).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
}

#[test]
fn a_script_can_trap_ctrl_c() {
    let script = "trap 'exit 130' INT; kill -INT $$; exit 0";
    let status = crate::support::command("bash").args(["-c", script]).status().unwrap();
    assert_eq!(status.code(), Some(130));
}
