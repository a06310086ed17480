import java.io.*;
import java.util.*;
import java.util.concurrent.*;
import org.eclipse.core.resources.*;
import org.eclipse.core.runtime.*;
import org.eclipse.core.runtime.preferences.*;
import org.eclipse.debug.core.*;
import org.eclipse.debug.core.model.*;
import org.eclipse.jdt.core.*;
import org.eclipse.jdt.debug.core.*;
import org.eclipse.jdt.debug.eval.*;

/**
 * Works Eclipse's Java debugger as its buttons and views do. Each line of stdin is an action, and is printed with its
 * outcome. Whatever Eclipse writes to its error log is printed too.
 */
public class User {
    static final int PATIENCE_MILLISECONDS = 120_000;
    static final String[] STEP_FILTERS = {"java.*", "jdk.*", "sun.*"};

    final BlockingQueue<DebugEvent> stops = new LinkedBlockingQueue<>();
    final IJavaProject project;
    IJavaDebugTarget target;
    IJavaThread thread;
    IJavaBreakpoint breakpoint;

    /** The argument is a folder of classes and their sources. */
    public static void main(String[] args) throws Exception {
        Queue<IStatus> errors = new ConcurrentLinkedQueue<>();
        Platform.addLogListener((status, plugin) -> {
            if (status.matches(IStatus.ERROR)) errors.add(status);
        });
        User user = new User(args[0]);
        for (String line : new BufferedReader(new InputStreamReader(System.in, "UTF-8")).lines().toList()) {
            // Not after the last action: Eclipse may still be asking a VM that has ended.
            while (!errors.isEmpty()) System.out.println("logged: " + errors.poll());
            String[] words = (line + " ").split(" ", 2);
            String outcome;
            try {
                outcome = user.act(words[0], words[1].trim());
            } catch (CoreException e) {
                outcome = "failed: " + e.getMessage();
            }
            System.out.println(outcome.isEmpty() ? line : line + " => " + outcome);
        }
    }

    User(String classes) throws CoreException {
        IProject folder = ResourcesPlugin.getWorkspace().getRoot().getProject("program");
        folder.create(null);
        folder.open(null);
        IProjectDescription description = folder.getDescription();
        description.setNatureIds(new String[] {JavaCore.NATURE_ID});
        folder.setDescription(description, null);
        IFolder sources = folder.getFolder("src");
        sources.createLink(new Path(classes), IResource.NONE, null);
        project = JavaCore.create(folder);
        IPath jdk = new Path(System.getProperty("java.home")).append("lib/jrt-fs.jar");
        IClasspathEntry[] entries = {JavaCore.newSourceEntry(sources.getFullPath()), JavaCore.newLibraryEntry(jdk, null, null)};
        project.setRawClasspath(entries, null);
        Map<String, String> options = new HashMap<>();
        JavaCore.setComplianceOptions("17", options);
        project.setOptions(options);
        // A lambda in an expression is compiled against the project's classes.
        folder.build(IncrementalProjectBuilder.FULL_BUILD, null);
        IEclipsePreferences preferences = InstanceScope.INSTANCE.getNode(JDIDebugModel.getPluginIdentifier());
        // Off by default for a remote VM. It makes every step ask for method exits and exceptions.
        preferences.putBoolean(JDIDebugModel.PREF_SHOW_STEP_RESULT_REMOTE, true);
        // A busy machine must not change the outcome.
        preferences.putInt(JDIDebugModel.PREF_SHOW_STEP_TIMEOUT, PATIENCE_MILLISECONDS);
        preferences.putInt(JDIDebugModel.PREF_REQUEST_TIMEOUT, PATIENCE_MILLISECONDS);
        DebugPlugin.getDefault().addDebugEventListener(events -> {
            for (DebugEvent event : events) if (isStop(event)) stops.add(event);
        });
    }

    static boolean isStop(DebugEvent event) {
        if (event.getKind() == DebugEvent.TERMINATE) return event.getSource() instanceof IDebugTarget;
        return event.getKind() == DebugEvent.SUSPEND && !event.isEvaluation() && event.getSource() instanceof IThread;
    }

    String act(String action, String rest) throws Exception {
        String[] words = rest.split(" ");
        IResource file = ResourcesPlugin.getWorkspace().getRoot();
        switch (action) {
            case "break" -> breakpoint = JDIDebugModel.createLineBreakpoint(file, words[0], Integer.parseInt(words[1]), -1, -1, 0, true, null);
            case "method" -> breakpoint = JDIDebugModel.createMethodBreakpoint(file, words[0], words[1], words[2], true, false, false, -1, -1, -1, 0, true, null);
            case "watch" -> breakpoint = JDIDebugModel.createWatchpoint(file, words[0], words[1], -1, -1, -1, 0, true, null);
            case "catch" -> breakpoint = JDIDebugModel.createExceptionBreakpoint(file, rest, true, true, false, true, null);
            case "uncaught" -> breakpoint = JDIDebugModel.createExceptionBreakpoint(file, "java.lang.Throwable", false, true, false, true, null);
            case "hit" -> breakpoint.setHitCount(Integer.parseInt(rest));
            case "all" -> breakpoint.setSuspendPolicy(IJavaBreakpoint.SUSPEND_VM);
            case "if" -> {
                ((IJavaLineBreakpoint) breakpoint).setCondition(rest);
                ((IJavaLineBreakpoint) breakpoint).setConditionEnabled(true);
            }
            case "clear" -> {
                IBreakpointManager manager = DebugPlugin.getDefault().getBreakpointManager();
                manager.removeBreakpoints(manager.getBreakpoints(), true);
            }
            case "filters" -> {
                target.setStepFilters(STEP_FILTERS);
                target.setStepThruFilters(true);
                target.setFilterSynthetics(true);
                target.setStepFiltersEnabled(true);
            }
            case "select" -> {
                for (IThread each : target.getThreads()) if (each.getName().equals(rest)) thread = (IJavaThread) each;
            }
            default -> {
                return look(action, rest);
            }
        }
        return "";
    }

    String look(String action, String rest) throws Exception {
        List<String> rows = new ArrayList<>();
        switch (action) {
            case "variables" -> rows.addAll(rowsOf(frame().getVariables()));
            case "open" -> rows.addAll(rowsOf(evaluate(rest).getVariables()));
            case "eval" -> rows.add(textOf(evaluate(rest)));
            case "details" -> rows.add(((IJavaObject) evaluate(rest)).sendMessage("toString", "()Ljava/lang/String;", null, thread, false).getValueString());
            case "structure" -> {
                IValue value = evaluate(rest);
                rows.addAll(rowsOf(DebugPlugin.getLogicalStructureTypes(value)[0].getLogicalStructure(value).getVariables()));
            }
            case "stack" -> {
                for (IStackFrame frame : thread.getStackFrames()) rows.add(placeOf(frame));
            }
            case "threads" -> {
                for (IThread each : target.getThreads()) if (!((IJavaThread) each).isSystemThread()) rows.add(each.getName());
                Collections.sort(rows);
            }
            case "monitors" -> {
                for (IJavaObject monitor : thread.getOwnedMonitors()) rows.add(textOf(monitor));
            }
            default -> rows.add(move(action, rest));
        }
        return String.join(", ", rows);
    }

    String move(String action, String rest) throws Exception {
        switch (action) {
            case "attach" -> attach(rest);
            case "resume" -> thread.resume();
            case "resumeAll" -> target.resume();
            case "into" -> thread.stepInto();
            case "over" -> thread.stepOver();
            case "return" -> thread.stepReturn();
            case "drop" -> ((IDropToFrame) thread.getStackFrames()[Integer.parseInt(rest)]).dropToFrame();
            case "disconnect" -> target.disconnect();
            default -> throw new IllegalArgumentException(action);
        }
        DebugEvent stop = stops.poll(PATIENCE_MILLISECONDS, TimeUnit.MILLISECONDS);
        if (stop == null) throw new TimeoutException(action);
        if (!(stop.getSource() instanceof IJavaThread stopped)) return "ended";
        thread = stopped;
        return thread.getName() + " " + placeOf(thread.getTopStackFrame());
    }

    /** As Run, Debug Configurations, Remote Java Application does. */
    void attach(String port) throws CoreException {
        String launching = "org.eclipse.jdt.launching.";
        ILaunchConfigurationWorkingCopy configuration = DebugPlugin.getDefault().getLaunchManager()
            .getLaunchConfigurationType(launching + "remoteJavaApplication").newInstance(null, "remote");
        configuration.setAttribute(launching + "PROJECT_ATTR", project.getElementName());
        configuration.setAttribute(launching + "VM_CONNECTOR_ID", launching + "socketAttachConnector");
        configuration.setAttribute(launching + "CONNECT_MAP", new HashMap<>(Map.of("hostname", "127.0.0.1", "port", port)));
        target = (IJavaDebugTarget) configuration.launch(ILaunchManager.DEBUG_MODE, null).getDebugTarget();
    }

    /** The program's innermost. */
    IJavaStackFrame frame() throws DebugException {
        for (IStackFrame frame : thread.getStackFrames()) {
            if (!((IJavaStackFrame) frame).getDeclaringTypeName().startsWith("java.")) return (IJavaStackFrame) frame;
        }
        throw new IllegalStateException("The thread is not in the program.");
    }

    IJavaValue evaluate(String expression) throws Exception {
        CompletableFuture<IEvaluationResult> done = new CompletableFuture<>();
        EvaluationManager.newAstEvaluationEngine(project, target).evaluate(expression, frame(), done::complete, DebugEvent.EVALUATION, false);
        IEvaluationResult result = done.get();
        while (thread.isPerformingEvaluation()) Thread.sleep(1);
        if (result.getException() != null) throw result.getException();
        if (result.hasErrors()) throw new CoreException(Status.error(String.join(" ", result.getErrorMessages())));
        return result.getValue();
    }

    static String placeOf(IStackFrame frame) throws DebugException {
        if (frame == null) return "without frames";
        return ((IJavaStackFrame) frame).getDeclaringTypeName() + "." + frame.getName() + ":" + frame.getLineNumber();
    }

    static List<String> rowsOf(IVariable[] variables) throws DebugException {
        List<String> rows = new ArrayList<>();
        for (IVariable variable : variables) rows.add(variable.getName() + "=" + textOf(variable.getValue()));
        return rows;
    }

    /** An object is named by its class, since its id differs from one VM to another. */
    static String textOf(IValue value) throws DebugException {
        String text = value.getValueString();
        return text.contains("id=") ? value.getReferenceTypeName() : text;
    }
}
