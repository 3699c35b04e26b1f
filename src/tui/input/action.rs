//! Everything that a key can do. Keymaps, help, hints and the palette all come from this table.

// The workspaces that have actions of their own.
pub const DESIGN: &str = "Design";
pub const SIMULATE: &str = "Simulate";
pub const TRAFFIC: &str = "Traffic";
pub const INTERNET: &str = "Internet";
pub const COMPARE: &str = "Compare";
pub const CHANGES: &str = "Changes";
pub const ROUTES: &str = "Routes";
/// The view of Routes that configurations open in.
pub const FINDINGS: &str = "Findings";

/// An action, with a word or two on what it would do just now.
pub type Hint = (Action, &'static str);

macro_rules! actions {
    ($($group:literal $scope:expr => { $($variant:ident $name:literal $help:literal)+ })+) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Action { $($($variant),+),+ }

        impl Action {
            pub const ALL: &[Self] = &[$($(Self::$variant),+),+];

            /// Its name in a keymap.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$variant => $name),+),+ }
            }

            pub fn help(self) -> &'static str {
                match self { $($(Self::$variant => $help),+),+ }
            }

            /// Its heading in the help, and the one workspace that it belongs to, if any.
            pub fn group(self) -> (&'static str, Option<&'static str>) {
                match self { $($(Self::$variant)|+ => ($group, $scope)),+ }
            }
        }
    };
}

actions! {
    "Getting around" None => {
        Help "help" "Show the keys"
        Palette "palette" "Find any command by name"
        Quit "quit" "Leave routelab"
        NextPane "next-pane" "Focus the next pane"
        PreviousPane "previous-pane" "Focus the pane before"
        NextView "next-view" "Show the next table or report"
        PreviousView "previous-view" "Show the table or report before"
        Accept "accept" "Open, run or change what is at the cursor"
        Back "back" "Back out"
        Filter "filter" "Filter the list or table"
        Sort "sort" "Sort the list by size, or a table by a column"
        Maximise "maximise" "Give the focused pane the whole screen"
        GrowPane "grow-pane" "Make the focused pane larger"
        ShrinkPane "shrink-pane" "Make the focused pane smaller"
        HidePane "hide-pane" "Hide the focused pane"
        ResetPanes "reset-panes" "Show all panes, at their usual sizes"
        Up "up" "Move up; on the map, to a neighbour"
        Down "down" "Move down"
        Left "left" "Move left, or lower a value"
        Right "right" "Move right, or raise a value"
        PageUp "page-up" "Move up a page"
        PageDown "page-down" "Move down a page"
        First "first" "Go to the first row"
        Last "last" "Go to the last row"
        Design "design" "Go to Design: route reflectors"
        Simulate "simulate" "Go to Simulate: BGP and interior protocols"
        Traffic "traffic" "Go to Traffic: MPLS traffic engineering"
        Internet "internet" "Go to Internet: path inflation"
        Compare "compare" "Go to Compare: algorithms and sweeps"
        Changes "changes" "Go to Changes: what the last event, edit or design changed"
        Routes "routes" "Go to Routes: routing tables, interfaces, areas and levels"
    }
    "Lessons" None => {
        Lessons "lessons" "Choose a lesson of the course"
        NextCaption "next-caption" "Go to the next thing worth seeing in a lesson"
        PreviousCaption "previous-caption" "Go to the one before"
    }
    "Jobs" None => {
        Run "run" "Run the form's algorithm"
        Cancel "cancel" "Cancel a job; a search keeps its best so far"
        CommandLine "command-line" "Show and copy the command that repeats a job"
    }
    "Files" None => {
        Open "open" "Open a topology, scenario, traffic matrix, AS graph, script, sweep or plan"
        Save "save" "Save the network with its design and scenario"
        SaveAs "save-as" "Save under another name or format"
        Revert "revert" "Drop the unsaved changes to this network"
        NextTopology "next-topology" "Switch to the next open topology"
        NewTopology "new-topology" "Start an empty topology"
        Generate "generate" "Generate a network, AS graph, demands or feeds"
        Discover "discover" "Discover a live OSPF network by SNMP"
        ExportTable "export-table" "Export the table as CSV, or a report as JSON or text"
        ExportMap "export-map" "Export the map as SVG or DOT"
        ExportConfig "export-config" "Export configurations for FRR, IOS, Junos or containerlab"
        ShowLine "show-line" "Show the line of a router's configuration that is cited"
        Copy "copy" "Copy the table or report to the clipboard"
    }
    "Map" None => {
        FindRouter "find-router" "Pick a router by name"
        NextLayer "next-layer" "Show IGP, iBGP, forwarding or utilisation"
        Geography "geography" "Switch between the map fitted to the pane and the map to scale"
        Schematic "schematic" "Switch between the map and a layout from the links alone"
        Hierarchy "hierarchy" "Switch between the map and the iBGP hierarchy"
        Neighbourhood "neighbourhood" "Show only what is 1, 2 or 3 hops from the router"
        FocusPath "focus-path" "Show only the highlighted path, or the router's way to its exit"
        ZoomIn "zoom-in" "Zoom in on the router"
        ZoomOut "zoom-out" "Zoom out"
        Fit "fit" "Fit the whole network"
        PanUp "pan-up" "Pan up"
        PanDown "pan-down" "Pan down"
        PanLeft "pan-left" "Pan left"
        PanRight "pan-right" "Pan right"
    }
    "Editing" None => {
        Add "add" "Choose something to add"
        AddRouter "add-router" "Add a router"
        AddLink "add-link" "Add a link"
        AddSession "add-session" "Add a BGP session"
        AddFeed "add-feed" "Add an eBGP feed and its routes"
        AddRule "add-rule" "Add a rule to a policy, and apply that to a session or feed"
        AddDemand "add-demand" "Add a traffic demand"
        AddMatrix "add-matrix" "Add a file of demands, or a folder of them, to a series of matrices"
        Assumptions "assumptions" "Change the assumed capacity, or make the assumed demands again"
        AddLan "add-lan" "Add a LAN of several routers"
        AddInterface "add-interface" "Add an interface, with its addresses"
        AddStatic "add-static" "Add a static route"
        AddArea "add-area" "Make an OSPF area a stub area or an NSSA"
        AddProcess "add-process" "Give a router an OSPF or IS-IS process with settings of its own"
        AddMembership "add-membership" "Put an interface into a further process, level or family"
        AddBgpSettings "add-bgp-settings" "Give a router a confederation, BGP distances or a policy for its own routes"
        AddAggregate "add-aggregate" "Originate one prefix in BGP for the longer ones inside it"
        AddRange "add-range" "Announce one prefix in place of an area's or a level's routes"
        AddFilter "add-filter" "Keep routes out of an area or a level"
        AddAnnouncement "add-announcement" "Have a router announce a prefix in its IGP"
        AddRedistribution "add-redistribution" "Take routes from one protocol into another"
        Edit "edit" "Change the router, or what the table's row stands for"
        EditText "edit-text" "Edit the whole document as text, in $VISUAL or $EDITOR"
        Remove "remove" "Delete it, or tear down the LSP"
        MoveEarlier "move-earlier" "Move the rule, or the event's stage, up one place"
        MoveLater "move-later" "Move it down one place"
        MoveRouter "move-router" "Move the router with the arrows"
        ToggleBorder "toggle-border" "Mark or unmark the router as a border router"
        SetBorders "set-borders" "Name all the border routers"
        NumberRouters "number-routers" "Give the routers fresh addresses"
        Rename "rename" "Change the network's name and AS number"
        Undo "undo" "Undo"
        Redo "redo" "Redo"
    }
    "Design" Some(DESIGN) => {
        Verify "verify" "Verify the design, under failures if you like"
        Mend "mend" "Set up the fewest sessions that mend the finding"
    }
    "Simulate" Some(SIMULATE) => {
        Step "step" "Deliver the next message"
        StepBack "step-back" "Take back the last message"
        Play "play" "Play or pause"
        Faster "faster" "Play faster"
        Slower "slower" "Play slower"
        ToStart "to-start" "Go back to the start"
        ToEnd "to-end" "Run to the end"
        NextPrefix "next-prefix" "Run until this prefix, or stage, has settled"
        PreviousPrefix "previous-prefix" "Go back a prefix, or a stage"
        Jump "jump" "Jump to a step"
        UntilRouter "until-router" "Run until the router changes a route"
        UntilPrefix "until-prefix" "Run until a route to the prefix changes"
        ChoosePrefix "choose-prefix" "Choose the prefix to follow, and an exit to ask about"
        FailLink "fail-link" "Fail or restore a link at this step"
        Withdraw "withdraw" "Withdraw a route at this step"
        AddEvent "add-event" "Add any event at this step"
        CompareModes "compare-modes" "Compare the multipath modes, or the interior protocols"
        Lab "lab" "Run the scenario on real routers, and play their messages"
        KeepRun "keep-run" "Keep the lab's run in a folder"
        Peer "peer" "Learn the table of a router of your own over BGP, and follow it"
        KeepFeed "keep-feed" "Make the learned table a feed at the router"
        RunScript "run-script" "Run the file as a C-BGP script again, and show what it prints"
        DumpTables "dump-tables" "Write all tables or the message trace as C-BGP does"
    }
    "Traffic" Some(TRAFFIC) => {
        Commit "commit" "Keep the result: its LSPs, weights, waypoints or upgrades"
        ExplicitRoute "explicit-route" "Build an LSP hop by hop from the router"
        Thresholds "thresholds" "Set the map's two utilisation thresholds"
        WorstFailures "worst-failures" "Rank the failures of the routing in view"
        ChooseFailures "choose-failures" "Choose what may fail: links, routers, shared-risk groups, pairs of links"
        PlanCapacity "plan-capacity" "Find the fewest upgrades that keep every failure under a utilisation"
        FastReroute "fast-reroute" "Show each link's LFA and TI-LFA coverage"
        AddBackups "add-backups" "Give each kept LSP a disjoint standby path"
        NextMatrix "next-matrix" "Show the next matrix of the series"
        PreviousMatrix "previous-matrix" "Show the matrix before"
        CompareTraffic "compare-traffic" "Compare traffic algorithms side by side"
        TearDownAll "tear-down-all" "Tear down every LSP"
    }
    "Internet" Some(INTERNET) => {
        SimulateGraph "simulate-graph" "Open the AS graph in the BGP simulator"
    }
    "Compare" Some(COMPARE) => {
        Group "group" "Choose the column to group and chart by"
        Measure "measure" "Choose the measure to chart"
    }
    "Routes" Some(ROUTES) => {
        ToggleLink "toggle-link" "Take a link down, or bring it back"
    }
    "Terminal" None => {
        ToggleMouse "toggle-mouse" "Turn the mouse on or off"
        ToggleAscii "toggle-ascii" "Switch between ASCII and Unicode"
        Suspend "suspend" "Return to the shell until `fg`"
        Redraw "redraw" "Draw the screen afresh"
    }
}

impl Action {
    pub fn workspace(self) -> Option<&'static str> {
        self.group().1
    }

    /// The action that goes to a workspace has that workspace's name.
    pub fn going_to(workspace: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|action| action.name().eq_ignore_ascii_case(workspace))
    }

    /// An arrow's direction on the screen.
    pub fn direction(self) -> Option<(f64, f64)> {
        match self {
            Self::Up | Self::PanUp => Some((0.0, -1.0)),
            Self::Down | Self::PanDown => Some((0.0, 1.0)),
            Self::Left | Self::PanLeft => Some((-1.0, 0.0)),
            Self::Right | Self::PanRight => Some((1.0, 0.0)),
            _ => None,
        }
    }

    /// Whether one key cannot serve both.
    pub fn meets(self, other: Self) -> bool {
        self.workspace().zip(other.workspace()).is_none_or(|(a, b)| a == b)
    }
}
