//! What a whole process costs.

use std::process::{Command, Stdio};
use std::time::Instant;

use crate::program::Folder;

#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub wall: f64,
    pub cpu: f64,
    pub megabytes: f64,
}

pub fn corpus(name: &str) -> String {
    format!("'{}/{name}'", std::env::var("ROUTELAB_CORPUS").expect("ROUTELAB_CORPUS must name the corpus"))
}

#[allow(unsafe_code, clippy::zombie_processes, reason = "only wait4 gives one child's time and memory")]
fn once(command: &mut Command) -> Cost {
    let started = Instant::now();
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers are to live locals.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id().cast_signed(), &raw mut status, 0, &raw mut usage);
        usage
    };
    assert_eq!(status, 0, "{command:?}");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let cpu = seconds(usage.ru_utime) + seconds(usage.ru_stime);
    Cost { wall: started.elapsed().as_secs_f64(), cpu, megabytes: usage.ru_maxrss as f64 / 1024.0 }
}

/// The median of five runs, or one run if that takes over two seconds.
pub fn cost(command: &mut Command) -> Cost {
    let mut costs = vec![once(command)];
    while costs.len() < 5 && costs[0].wall < 2.0 {
        costs.push(once(command));
    }
    costs.sort_by(|a, b| a.cpu.total_cmp(&b.cpu));
    costs[costs.len() / 2]
}

pub fn show(name: &str, cost: Cost, baseline: Option<Cost>) -> Cost {
    let ratio =
        |own: f64, base: f64| if own < base { format!("1/{:.1}", base / own) } else { format!("{:.1}x", own / base) };
    let ratios = baseline.map_or("the baseline".to_owned(), |base| {
        format!(
            "wall {}, CPU {}, memory {}",
            ratio(cost.wall, base.wall),
            ratio(cost.cpu, base.cpu),
            ratio(cost.megabytes, base.megabytes)
        )
    });
    println!("  {name:<44} {:8.3} s {:8.3} CPU s {:7.1} MB   {ratios}", cost.wall, cost.cpu, cost.megabytes);
    cost
}

pub fn run(folder: &Folder, name: &str, line: &str, baseline: Option<Cost>) -> Cost {
    show(name, cost(&mut folder.command(line)), baseline)
}
