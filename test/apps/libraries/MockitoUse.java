import static org.mockito.Mockito.*;

import java.util.*;

/** Mockito, which makes its classes with Byte Buddy and their instances with Objenesis. */
public class MockitoUse {
  public static class Stock {
    public int count(String item) {
      return item.length();
    }
  }

  public static void main(String[] args) {
    Comparator<?> order = mock(Comparator.class);
    when(order.compare(any(), any())).thenReturn(-1, 1).thenThrow(new IllegalStateException("third"));
    System.out.println(order.compare(null, null) + " " + order.compare(null, null));
    Stock stock = spy(new Stock());
    doReturn(0).when(stock).count("gone");
    System.out.println(stock.count("gone") + " " + stock.count("tea"));
    try {
      verify(stock, times(2)).count("tea");
    } catch (AssertionError e) {
      System.out.println(e.getMessage());
    }
  }
}
