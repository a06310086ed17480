import com.sun.jdi.*;
import com.sun.jdi.event.*;
import com.sun.jdi.request.*;
import java.util.*;

/** Does to a recording of Shop what only a recording allows, and tries what it does not allow. */
public class Traveller extends Client {
    public static void main(String[] args) throws Exception {
        Traveller traveller = new Traveller();
        traveller.attach(args[0]);
        traveller.travel();
    }

    Value turn(String direction) throws Exception {
        return call(type("java.lang.System"), "setProperty", vm.mirrorOf("trace.direction"), vm.mirrorOf(direction));
    }

    void travel() throws Exception {
        say("step from the launch", () -> describe(step(StepRequest.STEP_INTO)));
        ClassType shop = type("Shop");
        Field sales = shop.fieldByName("sales");
        until(at(shop, "inspect"));
        ObjectReference tea = (ObjectReference) local("first");
        ObjectReference counts = (ObjectReference) local("counts");
        Field price = tea.referenceType().fieldByName("price");

        say("call", () -> call(tea, "raise", "(I)V", vm.mirrorOf(100)) + " " + call(tea, "price", "()I") + " " + tea.getValue(price));
        say("set", () -> {
            tea.setValue(price, vm.mirrorOf(1));
            return "done";
        });
        say("outside", () -> call(type("java.lang.System"), "currentTimeMillis"));
        say("sideways", () -> turn("sideways"));
        StringReference made = vm.mirrorOf("made");

        for (EventRequest request : List.of(requests.createThreadStartRequest(), requests.createThreadDeathRequest())) {
            request.setSuspendPolicy(EventRequest.SUSPEND_NONE);
            request.enable();
        }
        ClassPrepareRequest prepare = requests.createClassPrepareRequest();
        prepare.addClassFilter("Shop*");
        prepare.enable();
        say("turn", () -> turn("backward"));
        ModificationWatchpointEvent write = (ModificationWatchpointEvent) until(requests.createModificationWatchpointRequest(price));
        say("last write", () -> List.of(describe(write), write.valueCurrent(), write.valueToBe()));
        say("not made yet", () -> List.of(counts.isCollected(), made.isCollected(), tea.isCollected()));
        say("back out", () -> describe(step(StepRequest.STEP_OUT)));
        say("back over", () -> ((StepEvent) step(StepRequest.STEP_OVER)).location());
        say("back out of main", () -> ((StepEvent) step(StepRequest.STEP_OUT)).location());

        ClassType item = (ClassType) tea.referenceType();
        say("last price", () -> describe(until(at(item, "price"))) + " " + shop.getValue(sales));
        main.popFrames(main.frame(1));
        say("popped", () -> main.frame(0).location() + " " + shop.getValue(sales));
        say("pop main", () -> {
            main.popFrames(main.frame(0));
            return "done";
        });
        until(at(shop, "main"));
        say("before its class", () -> List.of(vm.classesByName("Shop$Gift").size(), tea.isCollected()));
        turn("forward");
        say("again", () -> describe(until(at(shop, "inspect"))) + " " + tea.getValue(price) + " " + counts.equals(local("counts")));
        vm.dispose();
    }
}
