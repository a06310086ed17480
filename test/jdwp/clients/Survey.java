import com.sun.jdi.*;
import com.sun.jdi.event.*;
import com.sun.jdi.request.*;
import java.util.*;

/** Asks about Shop all that JDI can ask without changing it. A recording must answer as HotSpot does. */
public class Survey extends Client {
    /** HotSpot 17 leaks 0x800 on generic fields, and 25 sets ACC_SUPER on interfaces. */
    static final int STRAY_FLAGS = 0x820;

    ClassType shop;
    ClassType item;

    public static void main(String[] args) throws Exception {
        Survey survey = new Survey();
        survey.attach(args[0]);
        survey.launch();
        survey.events();
        survey.classes();
        survey.values();
        survey.threads();
        survey.calls();
        survey.ownClasses();
        survey.end();
    }

    void launch() throws Exception {
        say("version", vm::version);
        say("before launch", () -> List.of(vm.classesByName("Shop"), main.frameCount(), main.suspendCount()));
        say("class path", () -> ((PathSearchingVirtualMachine) vm).classPath());
        say("can", () -> List.of(vm.canWatchFieldAccess(), vm.canGetBytecodes(), vm.canPopFrames()));
        vm.setDefaultStratum("Java");
        shop = prepared("Shop");
        say("prepared", () -> List.of(shop.name(), shop.isPrepared(), shop.isInitialized()));
        say("initialiser", () -> describe(until(at(shop, "<clinit>"))));
        ClassPrepareRequest bySource = requests.createClassPrepareRequest();
        bySource.addSourceNameFilter("Shop.*");
        bySource.addClassFilter("*$Item");
        item = (ClassType) ((ClassPrepareEvent) until(bySource)).referenceType();
    }

    void events() throws Exception {
        ModificationWatchpointRequest write = requests.createModificationWatchpointRequest(item.fieldByName("price"));
        write.addCountFilter(2);
        ModificationWatchpointEvent written = (ModificationWatchpointEvent) until(write);
        say("write", () -> List.of(describe(written), written.field(), written.valueCurrent(), written.valueToBe()));
        say("breakpoint", () -> describe(until(at(shop, "total"))));
        AccessWatchpointEvent read = (AccessWatchpointEvent) until(requests.createAccessWatchpointRequest(shop.fieldByName("sales")));
        say("read", () -> describe(read) + " " + read.object() + " " + read.valueCurrent());
        MethodExitRequest exit = requests.createMethodExitRequest();
        exit.addClassFilter(shop);
        exit.addThreadFilter(main);
        MethodExitEvent left = (MethodExitEvent) until(exit);
        say("exit", () -> describe(left) + " " + left.returnValue());
        say("out", () -> describe(step(StepRequest.STEP_OUT)));

        BreakpointRequest ofTea = at(item, "raise");
        ofTea.addInstanceFilter((ObjectReference) local("tea"));
        say("instance", () -> describe(until(ofTea)) + " " + local("by") + " " + main.frame(0).thisObject().type().name());
        MethodEntryRequest entry = requests.createMethodEntryRequest();
        entry.addClassFilter("Shop");
        entry.enable();
        at(shop, "factorial").enable();
        next();
        say("together", () -> held.stream().map(Client::describe).toList());
        requests.deleteAllBreakpoints();
        entry.disable();
        for (int depth : new int[] {StepRequest.STEP_INTO, StepRequest.STEP_OVER, StepRequest.STEP_OUT}) {
            say("step", () -> describe(step(depth)) + " " + main.frameCount());
        }
        ExceptionRequest thrown = requests.createExceptionRequest(type("java.lang.RuntimeException"), true, false);
        thrown.addClassFilter("Shop");
        ExceptionEvent threw = (ExceptionEvent) until(thrown);
        say("exception", () -> List.of(describe(threw), threw.exception().type().name(), threw.catchLocation()));
        say("to the handler", () -> describe(step(StepRequest.STEP_OVER)));
        say("thread", () -> describe(until(requests.createThreadStartRequest())));
        List<Location> lines = method(shop, "inspect").allLineLocations();
        until(requests.createBreakpointRequest(lines.get(lines.size() - 2)));
    }

    void classes() throws Exception {
        say("nested", () -> shop.nestedTypes().stream().map(Type::name).filter(name -> !name.contains("$$")).sorted().toList());
        for (String name : List.of("Shop", "Shop$Item", "Shop$Gift", "Shop$Priced", "int[]", "java.lang.Object[]")) {
            ReferenceType type = vm.classesByName(name).get(0);
            say(name, () -> Arrays.asList(type, type.genericSignature(), type.modifiers() & ~STRAY_FLAGS, type.module().name()));
            say(" mirror", () -> type.classObject().reflectedType() == type);
            say(" source", type::sourceName);
            say(" extension", type::sourceDebugExtension);
            if (type instanceof ArrayType) continue;
            say(" file", () -> List.of(type.majorVersion(), type.constantPoolCount(), type.isInitialized()));
            if (type instanceof ClassType c) say(" parents", () -> c.superclass() + " " + c.interfaces());
            for (Field field : type.fields()) say(" " + field, () -> field.genericSignature() + " " + (field.modifiers() & ~STRAY_FLAGS));
            for (Method method : type.methods()) describe(method);
        }
        describe(method(type("java.lang.Object"), "hashCode"));
        say("pool", () -> new String(item.constantPool(), "ISO-8859-1").contains("Shop$Priced"));
        say("loader", () -> shop.module().classLoader().equals(shop.classLoader()));
        say("visible", () -> shop.classLoader().visibleClasses().containsAll(List.of(item, type("java.lang.String"))));
        say("modules", () -> vm.allModules().contains(type("java.lang.String").module()));
    }

    void describe(Method method) {
        say(" " + method, () -> Arrays.asList(method.genericSignature(), method.modifiers(), method.isSynthetic(), method.isObsolete()));
        say("  code", () -> method.bytecodes().length + " " + method.allLineLocations());
        say("  variables", () -> method.variables().stream().map(v -> v.name() + v.genericSignature() + v.isArgument()).toList());
    }

    void values() throws Exception {
        StackFrame frame = main.frame(0);
        for (LocalVariable variable : frame.visibleVariables()) say(variable.name(), () -> frame.getValue(variable));
        say("arguments", frame::getArgumentValues);
        say("this", frame::thisObject);
        say("elements", () -> ((ArrayReference) local("counts")).getValues(1, 2));
        say("beyond", () -> ((ArrayReference) local("counts")).getValue(3));
        say("objects", () -> ((ArrayReference) local("mixed")).getValues());
        say("static", () -> shop.getValue(shop.fieldByName("sales")));
        ObjectReference first = (ObjectReference) local("first");
        first.disableCollection();
        say("fields", () -> new TreeMap<>(first.getValues(item.fields())) + " " + first.isCollected());
        first.enableCollection();
    }

    void threads() throws Exception {
        ThreadReference clerk = vm.allThreads().stream().filter(t -> t.name().equals("clerk")).findFirst().orElseThrow();
        ObjectReference till = (ObjectReference) shop.getValue(shop.fieldByName("TILL"));
        say("frames", () -> main.frames().stream().map(StackFrame::location).toList());
        say("status", () -> List.of(main.status(), clerk.status(), main.isAtBreakpoint(), clerk.frame(0).location().method()));
        say("contended", () -> till.equals(clerk.currentContendedMonitor()) + " " + main.currentContendedMonitor());
        say("owned", () -> List.of(main.ownedMonitors().equals(List.of(till)), main.ownedMonitorsAndFrames().get(0).stackDepth()));
        say("monitor", () -> till.owningThread().name() + " " + till.entryCount());
        ThreadGroupReference group = main.threadGroup();
        say("groups", () -> List.of(group.name(), group.parent().name(), vm.topLevelThreadGroups().size()));
        say("members", () -> group.threads().stream().map(ThreadReference::name).sorted().toList());
        say("subgroups", () -> group.parent().threadGroups().contains(group));
        vm.suspend();
        clerk.suspend();
        say("suspended", () -> List.of(main.suspendCount(), clerk.suspendCount()));
        clerk.resume();
        vm.resume();
        say("resumed", () -> List.of(main.suspendCount(), clerk.suspendCount(), main.frame(0).location()));
    }

    void calls() throws Exception {
        Value items = local("items");
        say("toString", () -> call(items, "toString", "()Ljava/lang/String;"));
        say("size", () -> call(items, "size", "()I"));
        ArrayReference array = (ArrayReference) call(items, "toArray", "()[Ljava/lang/Object;");
        ObjectReference gift = (ObjectReference) array.getValue(2);
        say("virtual", () -> gift.invokeMethod(main, method(item, "price"), List.of(), ObjectReference.INVOKE_SINGLE_THREADED));
        int nonVirtual = ObjectReference.INVOKE_SINGLE_THREADED | ObjectReference.INVOKE_NONVIRTUAL;
        say("super", () -> gift.invokeMethod(main, method(item, "price"), List.of(), nonVirtual));
        say("static", () -> call(shop, "factorial", vm.mirrorOf(20)));
        say("throws", () -> call(shop, "share", vm.mirrorOf(1), vm.mirrorOf(0)));
        say("varargs", () -> call(shop, "join", vm.mirrorOf("a"), vm.mirrorOf("\u00df"), local("label")));
        InterfaceType priced = item.interfaces().get(0);
        say("interface", () -> priced.invokeMethod(main, method(priced, "tax"), List.of(vm.mirrorOf(50)), 1));
        ObjectReference made = item.newInstance(main, method(item, "<init>"), List.of(vm.mirrorOf("new"), vm.mirrorOf(1)), 1);
        say("void", () -> call(made, "raise", "(I)V", vm.mirrorOf(2)));
        say("made", () -> made.getValue(item.fieldByName("price")));
        ArrayReference numbers = ((ArrayType) local("counts").type()).newInstance(3);
        numbers.setValues(1, List.of(vm.mirrorOf(-8), vm.mirrorOf(9)), 0, 2);
        say("filled", numbers::getValues);
        ClassType classes = type("java.lang.Class");
        vm.allClasses();
        Method forName = classes.methodsByName("forName", "(Ljava/lang/String;)Ljava/lang/Class;").get(0);
        Value mirror = classes.invokeMethod(main, forName, List.of(vm.mirrorOf("java.util.Stack")), 1);
        ClassType stack = (ClassType) ((ClassObjectReference) mirror).reflectedType();
        say("loaded by a call", () -> call(stack.newInstance(main, method(stack, "<init>"), List.of(), 1), "empty", "()Z"));
    }

    /** What an IDE might compile an expression to. */
    public static class Snippet {
        public int given;

        public int first() {
            return given + 1;
        }
    }

    /** An IDE defines classes for lambdas and the like, and uses them and their Class objects again at later stops. */
    void ownClasses() throws Exception {
        ClassObjectReference stack = type("java.util.Stack").classObject();
        ClassType kept = define(shop.classLoader(), "first");
        say("kept", () -> run(kept, "first"));
        for (String name : List.of("again", "other")) {
            step(StepRequest.STEP_OVER);
            ClassType loaders = type("jdk.internal.loader.BuiltinClassLoader");
            Value loader = loaders.newInstance(main, method(loaders, "<init>"), Arrays.asList(null, null, null), 1);
            say("in a new loader", () -> run(define(loader, name), name));
            say("kept", () -> run(kept, "first"));
            Value made = call(stack, "newInstance", "()Ljava/lang/Object;");
            say("same class", () -> stack.equals(call(made, "getClass", "()Ljava/lang/Class;")));
        }
    }

    ClassType define(Value loader, String method) throws Exception {
        String file = new String(Snippet.class.getResourceAsStream("Survey$Snippet.class").readAllBytes(), "ISO-8859-1");
        List<Value> bytes = file.replace("first", method).chars().<Value>mapToObj(c -> vm.mirrorOf((byte) c)).toList();
        ArrayReference array = ((ArrayType) vm.classesByName("byte[]").get(0)).newInstance(bytes.size());
        array.setValues(bytes);
        Value mirror = call(loader, "defineClass", "([BII)Ljava/lang/Class;", array, vm.mirrorOf(0), vm.mirrorOf(bytes.size()));
        call(mirror, "newInstance", "()Ljava/lang/Object;");
        return (ClassType) ((ClassObjectReference) mirror).reflectedType();
    }

    Value run(ClassType snippet, String method) throws Exception {
        ObjectReference made = snippet.newInstance(main, method(snippet, "<init>"), List.of(), 1);
        made.setValue(snippet.fieldByName("given"), vm.mirrorOf(41));
        return call(made, method, "()I");
    }

    void end() throws Exception {
        BreakpointRequest inClerk = requests.createBreakpointRequest(method(shop, "serve").allLineLocations().get(1));
        inClerk.setSuspendPolicy(EventRequest.SUSPEND_EVENT_THREAD);
        BreakpointEvent hit = (BreakpointEvent) until(inClerk);
        say("one thread", () -> List.of(describe(hit), hit.thread().suspendCount(), main.suspendCount()));
        main.suspend();
        StackFrame bottom = main.frame(main.frameCount() - 1);
        StepRequest step = requests.createStepRequest(hit.thread(), StepRequest.STEP_LINE, StepRequest.STEP_OVER);
        step.setSuspendPolicy(EventRequest.SUSPEND_EVENT_THREAD);
        until(step);
        say("frame of another thread", () -> bottom.getValue(bottom.visibleVariableByName("sum")));
        main.resume();
        ThreadDeathRequest death = requests.createThreadDeathRequest();
        death.addThreadFilter(hit.thread());
        say("death", () -> describe(until(death)));
        requests.createVMDeathRequest().enable();
        say("end", () -> describe(next()) + " " + held.size());
        held.resume();
        say("gone", () -> describe(vm.eventQueue().remove().iterator().next()));
    }
}
