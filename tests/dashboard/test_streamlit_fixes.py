from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.runtime.forward_msg_queue import ForwardMsgQueue

from pvcore.dashboard.streamlit_fixes import fix_streamlit


def test_the_answer_to_an_upload_outlives_the_start_of_a_run():
    fix_streamlit()
    outbox, answer = ForwardMsgQueue(), ForwardMsg(file_urls_response={"response_id": "1"})
    outbox.enqueue(answer)
    outbox.clear(retain_lifecycle_msgs=True)
    assert outbox.flush() == [answer]
