import com.sun.jdi.*;
import com.sun.jdi.connect.*;
import com.sun.jdi.event.*;
import com.sun.jdi.request.*;
import java.util.*;
import java.util.concurrent.Callable;

/** What the JDI clients of the tests share. Each prints what it learns, a line for each fact. */
abstract class Client {
    VirtualMachine vm;
    EventRequestManager requests;
    ThreadReference main;
    /** The events that hold the VM. */
    EventSet held;

    void attach(String port) throws Exception {
        AttachingConnector connector = Bootstrap.virtualMachineManager().attachingConnectors().stream()
            .filter(c -> c.name().equals("com.sun.jdi.SocketAttach")).findFirst().orElseThrow();
        Map<String, Connector.Argument> arguments = connector.defaultArguments();
        arguments.get("hostname").setValue("127.0.0.1");
        arguments.get("port").setValue(port);
        vm = connector.attach(arguments);
        requests = vm.eventRequestManager();
        held = vm.eventQueue().remove();
        main = ((VMStartEvent) held.iterator().next()).thread();
    }

    /** Resumes, and gives the first event of the next set that suspends. */
    Event next() throws Exception {
        held.resume();
        while ((held = vm.eventQueue().remove()).suspendPolicy() == EventRequest.SUSPEND_NONE) {
            for (Event event : held) say("passed", () -> describe(event));
        }
        return held.iterator().next();
    }

    /** Runs to the first event of a request, which is then deleted. */
    Event until(EventRequest request) throws Exception {
        request.enable();
        Event event = next();
        requests.deleteEventRequest(request);
        return event;
    }

    Event step(int depth) throws Exception {
        StepRequest request = requests.createStepRequest(main, StepRequest.STEP_LINE, depth);
        for (String library : List.of("java.*", "jdk.*", "sun.*")) request.addClassExclusionFilter(library);
        request.addCountFilter(1);
        return until(request);
    }

    ClassType prepared(String name) throws Exception {
        ClassPrepareRequest request = requests.createClassPrepareRequest();
        request.addClassFilter(name);
        return (ClassType) ((ClassPrepareEvent) until(request)).referenceType();
    }

    ClassType type(String name) {
        return (ClassType) vm.classesByName(name).get(0);
    }

    static Method method(ReferenceType type, String name) {
        return type.methodsByName(name).get(0);
    }

    BreakpointRequest at(ReferenceType type, String name) {
        return requests.createBreakpointRequest(method(type, name).location());
    }

    Value local(String name) throws Exception {
        return main.frame(0).getValue(main.frame(0).visibleVariableByName(name));
    }

    Value call(Value object, String name, String signature, Value... args) throws Exception {
        ObjectReference receiver = (ObjectReference) object;
        Method method = receiver.referenceType().methodsByName(name, signature).get(0);
        return receiver.invokeMethod(main, method, List.of(args), ObjectReference.INVOKE_SINGLE_THREADED);
    }

    Value call(ClassType type, String name, Value... args) throws Exception {
        return type.invokeMethod(main, method(type, name), List.of(args), ClassType.INVOKE_SINGLE_THREADED);
    }

    static String describe(Event event) {
        String kind = event.getClass().getInterfaces()[0].getSimpleName();
        if (event instanceof ThreadStartEvent e) return kind + " " + e.thread().name();
        if (event instanceof ThreadDeathEvent e) return kind + " " + e.thread().name();
        if (event instanceof ClassPrepareEvent e) return kind + " " + e.referenceType().name();
        if (!(event instanceof LocatableEvent e)) return kind;
        return kind + " " + e.thread().name() + " " + e.location().method().name() + ":" + e.location().codeIndex();
    }

    static void say(String label, Callable<?> fact) {
        Object answer;
        try {
            answer = fact.call();
        } catch (InvocationException e) {
            ObjectReference thrown = e.exception();
            answer = thrown.type().name() + " " + thrown.getValue(thrown.referenceType().fieldByName("detailMessage"));
        } catch (Exception e) {
            answer = e.getClass().getSimpleName();
        }
        StringBuilder line = new StringBuilder();
        (label + ": " + answer).chars().forEach(c -> line.append(c < 128 ? "" + (char) c : "\\u" + Integer.toHexString(c)));
        System.out.println(line);
    }
}
