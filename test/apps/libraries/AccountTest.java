import static org.hamcrest.CoreMatchers.*;
import static org.hamcrest.MatcherAssert.assertThat;
import static org.junit.Assert.*;

import java.util.*;
import org.junit.*;
import org.junit.rules.*;
import org.junit.runner.RunWith;
import org.junit.runners.*;

/** For JUnit 4. Two of its tests fail. */
@RunWith(Parameterized.class)
public class AccountTest {
  @Parameterized.Parameters(name = "{0} cents")
  public static List<Object[]> amounts() {
    return List.of(new Object[] {100L}, new Object[] {-5L});
  }

  @Parameterized.Parameter public long amount;
  @Rule public final TestName name = new TestName();
  private final Deque<Long> entries = new ArrayDeque<>();

  @Before
  public void deposit() {
    entries.add(amount);
    System.out.println(name.getMethodName());
  }

  @Test
  public void balanceIsPositive() {
    assertEquals("sign", 1, Long.signum(entries.peek()));
  }

  @Test(expected = NoSuchElementException.class)
  public void cannotUndoTwice() {
    entries.pop();
    entries.pop();
  }

  @Test(timeout = 60_000)
  public void keepsTheEntry() {
    assertThat(entries, hasItem(100L));
  }

  @Ignore
  @Test
  public void paysInterest() {}
}
